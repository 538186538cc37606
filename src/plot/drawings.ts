export { drawHeatMap } from './heat-map.js';
export { drawMissingness } from './missingness.js';
export { drawNetwork } from './network.js';
export { drawPath } from './path.js';
export { drawCaseDropping, drawFrequencies, drawIntervals } from './resampling.js';
export { toSvg } from './svg.js';
export { drawWeights } from './weights.js';
