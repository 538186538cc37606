// What the host calls.
export { countScoreRunaways, scoreViolation, sweepScore } from './descent';
export { scoreGradientTask, scoreViolatorsTask } from './gradient';
export { divideMomentsTask, momentFactorsTask } from './moments';
export { acceptScoreStep, conjugateScoreStep, firstScoreCrossing, proposeScoreStep, startScoreNewton } from './newton';
export { scoreNoiseDoubles, scoreNoiseTask } from './sandwich';
export { scoreSlopesTask } from './slopes';
export { gatherScoreTask, scoreProductTask } from './working-set';
