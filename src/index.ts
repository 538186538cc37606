// The public API. What is exported here keeps working in every later release.
export { DataError, DeviceError, LimitError, OptionError, QueueError, SklarError } from '../kernels/errors.js';
export type { CorrelationOptions, CorrelationResult } from '../pipelines/correlation/correlate.js';
export type { EllipticityOptions, EllipticityTest } from '../pipelines/correlation/ellipticity.js';
export type { ColumnType } from '../pipelines/data/column-types.js';
export type { DescribeOptions, Description } from '../pipelines/data/describe.js';
export type { Table } from '../pipelines/data/table.js';
export type { Data } from '../pipelines/data/to-table.js';
export type { DensityOptions, DensityScores, ForestDensity } from '../pipelines/density/forest-density.js';
export type { Experiment, ExperimentOptions } from '../pipelines/experiment/experiment.js';
export type { ExperimentSpec } from '../pipelines/experiment/spec.js';
export type { Edge } from '../pipelines/graph/estimate.js';
export type { GraphResult } from '../pipelines/graph/fit-graph.js';
export type { GraphOptions } from '../pipelines/graph/graph-options.js';
export type {
  GraphicalLassoFit,
  GraphicalLassoOptions,
  RefitOptions,
  RefitResult,
} from '../pipelines/graph/graphical-lasso.js';
export { type MarginalOptions, type Marginals, graphMarginals } from '../pipelines/graph/methods/feedback/marginals.js';
export type { SparseModel } from '../pipelines/graph/methods/feedback/sparse-model.js';
export type { ColumnError, Evaluation, EvaluationOptions } from '../pipelines/imputation/evaluate.js';
export type { FilledTable } from '../pipelines/imputation/filled-table.js';
export type { Imputer, IntervalOptions, Intervals } from '../pipelines/imputation/imputer.js';
export { type DrawOptions, type Imputations, drawImputations } from '../pipelines/imputation/multiple.js';
export type { ImputerOptions } from '../pipelines/imputation/options.js';
export { type PoolOptions, type Pooled, poolEstimates } from '../pipelines/imputation/pool.js';
export type { ChangeTest } from '../pipelines/imputation/stream/changes.js';
export type { StreamImputer, StreamOptions } from '../pipelines/imputation/stream/stream-imputer.js';
export type { FilledCell } from '../pipelines/imputation/uncertainty.js';
export type { Model } from '../pipelines/models/load.js';
export type {
  Classification,
  Classifier,
  ClassifierOptions,
  ClassifyOptions,
} from '../pipelines/prediction/classifier.js';
export type { Predictions, Regression, RegressionOptions } from '../pipelines/prediction/regression.js';
export type { Canonical, CanonicalOptions } from '../pipelines/projection/canonical.js';
export type { ComponentOptions, Components } from '../pipelines/projection/components.js';
export type { CountCopula, CountOptions } from '../pipelines/counts/count-copula.js';
export type { Weight } from '../pipelines/scores/read.js';
export type { Validation } from '../pipelines/selection/validation.js';
export type { Progress, Warning } from '../pipelines/job.js';
export type { LabelledMatrix } from '../pipelines/labelled-matrix.js';
export { type Recovery, scoreRecovery } from '../pipelines/simulation/recovery.js';
export type { Simulation, SimulationOptions } from '../pipelines/simulation/simulate.js';
export type { StrongestPairs, StrongestPairsOptions } from '../pipelines/tiled/strongest-pairs.js';
export type { ReadOptions } from './io/read/options.js';
export { readTable } from './io/read/read-table.js';
export type { RepairReport } from '../pipelines/correlation/repair.js';
export type { ColumnSummary } from '../pipelines/data/variables.js';
export type { PathPoint } from '../pipelines/selection/path.js';
export { type NodeSummary, describeNodes } from './network/nodes.js';
export type { Report, ReportOptions } from './report/create.js';
export { toHtml } from './views/display.js';
export { type Figure, type PlotOptions, plot } from './views/figure.js';
export { type WriteOptions, writeResult } from './views/write-result.js';
export {
  createReport,
  describeTable,
  evaluateImputer,
  fitCanonical,
  fitClassifier,
  fitComponents,
  fitCountCopula,
  fitDensity,
  fitGraph,
  fitImputer,
  fitRegression,
  fitStreamImputer,
  graphicalLasso,
  latentCorrelation,
  loadModel,
  refitGraph,
  runExperiment,
  simulate,
  strongestPairs,
  testEllipticity,
} from './shown.js';
