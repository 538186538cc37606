// What the host calls. A function named ...Task takes (task number, this thread's scratch, ...) and may run on any
// thread; the others run on the calling one.
export { boxProbabilityTask } from './box-probability';
export { termCount } from './bridge/hermite';
export { seriesTask } from './bridge/series';
export { moderateBridgeTask, prepareMarginTask, seriesTableDoubles } from './bridge/moderate';
export { longSeriesDoubles, longSeriesTask, strongBridgeTask, strongScratchDoubles } from './bridge/strong';
export { columnScratchDoubles, dantzigColumnTask, dantzigTask, lassoColumnTask } from './columns/tasks';
export { signsCost, trendCost } from './concordance/costs';
export { packTask } from './concordance/packing';
export { concordanceTask } from './concordance/pairs';
export { signWords } from './concordance/signs';
export { radixScratchBytes } from './concordance/radix';
export { findLassoResiduals, gramTimes, improveLasso, lassoScratchDoubles } from './lasso-path';
export { latentMomentsTask, latentPosteriorTask } from './latent/expect';
export { addOutersTask, drawFactorsTask, factorColumnTask, factorRowsTask, ridgeTask } from './latent/factors';
export { gibbsTask } from './latent/gibbs';
export { neighbourBytes, neighboursTask } from './latent/neighbours';
export { stripBytes } from './latent/strip';
export { truncatedMean } from './latent/truncated';
export { exchangePanel, factorBlock } from './linear/cholesky';
export { leafTask } from './linear/implicit-ql';
export { bandCount, blendTask, differenceTask, gatherTask, mirrorTask, scaleTask } from './linear/layout';
export { productScratchDoubles, productTask } from './linear/product';
export { secularRootsTask, secularVectorsTask, secularWeightsTask } from './linear/secular';
export { chainReflectionsTask, reduceBandTask, reflectRow } from './linear/tridiagonal';
export { normalCdf, normalCdfTask, normalQuantile, normalQuantileTask } from './normal';
export { pearsonTask, standardiseTask } from './pearson';
export { densifyTask, eliminateSparseColumns, placeCoreTask, residualTask, symmetrise } from './precision/certificate';
export { descentScratchDoubles, descentTask, makeFeasibleTask } from './precision/descent';
export { largestViolation } from './precision/lasso';
export { predictRowTask, spreadBatchTask } from './precision/regressions';
export {
  adoptMarksTask,
  colourColumns,
  countMarks,
  markSupport,
  markViolatorsTask,
  warmStartTask,
} from './precision/working-set';
export { drawTask, uniformRowTask } from './random';
export { rankTask, scoreTask } from './ranks';
export { fillTables } from './tables';
export { addScaled, rotate } from './vectors';
export * from './robust/index';
export * from './score-matching/index';
export * from './density/index';
export * from './discrete/index';
export * from './search/index';
export * from './information/index';
