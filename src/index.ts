// The public API. What is exported here keeps working in every later release.
export { DataError, DeviceError, LimitError, OptionError, SklarError } from '../kernels/errors.js';
export {
  type CorrelationOptions,
  type CorrelationResult,
  latentCorrelation,
} from '../pipelines/correlation/correlate.js';
export type { ColumnType } from '../pipelines/data/column-types.js';
export { type DescribeOptions, type Description, describeTable } from '../pipelines/data/describe.js';
export type { Table } from '../pipelines/data/table.js';
export type { Data } from '../pipelines/data/to-table.js';
export type { Edge } from '../pipelines/graph/estimate.js';
export { type GraphResult, fitGraph } from '../pipelines/graph/fit-graph.js';
export type { GraphOptions } from '../pipelines/graph/graph-options.js';
export {
  type GraphicalLassoFit,
  type GraphicalLassoOptions,
  type RefitOptions,
  type RefitResult,
  graphicalLasso,
  refitGraph,
} from '../pipelines/graph/graphical-lasso.js';
export type { Progress, Warning } from '../pipelines/job.js';
export type { LabelledMatrix } from '../pipelines/labelled-matrix.js';
export { type Recovery, scoreRecovery } from '../pipelines/simulation/recovery.js';
export { type Simulation, type SimulationOptions, simulate } from '../pipelines/simulation/simulate.js';
export { type ReadOptions, readTable } from './io/read-table.js';
export type { RepairReport } from '../pipelines/correlation/repair.js';
export type { ColumnSummary } from '../pipelines/data/variables.js';
export type { PathPoint } from '../pipelines/selection/path.js';
