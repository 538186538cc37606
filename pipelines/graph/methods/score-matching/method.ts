// Regularised score matching (Lin, Drton and Shojaie 2016; Lin 2017).
import type { GraphMethod } from '../../estimator.js';
import { WEIGHT_OPTIONS } from '../../gaussian.js';
import { ROW_FAMILIES } from './families.js';
import { judgeGaussian, learnGaussian } from './gaussian-family.js';
import type { ScoreMatchingDetails } from './options.js';
import { judgeRows, learnRows } from './row-family.js';

export const scoreMatching: GraphMethod<ScoreMatchingDetails> = (settings) => {
  const { family } = settings;
  const common = {
    subject: `the ${family} family of the score-matching method`,
    citation: `regularised score matching in the ${family} family (Lin, Drton and Shojaie 2016)`,
    selects: ['refit', 'ebic', 'hbic', 'cv'] as const,
  };
  if (family === 'gaussian') {
    return {
      ...common,
      input: 'matrix',
      reads: [...WEIGHT_OPTIONS, 'family'],
      weight: 'partial-correlation',
      learn: (job, data) => learnGaussian(job, data, settings),
      judge: judgeGaussian,
    };
  }
  return {
    ...common,
    input: 'numbers',
    reads: [...WEIGHT_OPTIONS, 'family', 'holeCorrection', 'diagonalMultiplier'],
    weight: 'strength',
    learn: (job, data) => learnRows(job, data, settings, ROW_FAMILIES[family]),
    judge: judgeRows,
  };
};
