// The tasks of resampling: draw rows, and fit a graph to them. Checkpoints store the values that they return.
import { keysOfPairs, toggleKeys } from '../../kernels/pairs.js';
import { hostCells } from '../data/source.js';
import type { ColumnSummary } from '../data/variables.js';
import { choosePenalty } from '../graph/choose.js';
import type { Fitter } from '../graph/estimator.js';
import { type GraphData, dataOnRows } from '../graph/graph-data.js';
import { type GraphOptions, type GraphPlan, planGraph } from '../graph/graph-options.js';
import type { Groups } from '../graph/groups.js';
import { type Job, type Reported, STREAMS, runJob, silenced, streamOfRound } from '../job.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { bootstrapRows, sampleRows } from '../selection/folds.js';
import { selectPenalty } from '../selection/path.js';
import type { Dataset } from '../tasks/dataset.js';
import type { Performer } from '../tasks/perform.js';
import type { Place, Task } from '../tasks/task.js';

export const SCHEMES = ['subsample', 'bootstrap', 'case-dropping'] as const;
export type Scheme = (typeof SCHEMES)[number];

/** The arrays are the columns, then the codes of the groups and the penalty's weights, which may be empty. */
export interface TableFacts {
  readonly columns: readonly ColumnSummary[];
  readonly groups: Omit<Groups, 'codes'> | null;
}

export interface Draw {
  readonly graph: GraphOptions;
  readonly scheme: Scheme;
  readonly rows: number;
}

export interface ResampleOptions extends Draw {
  /** Null lets the resample choose its own. */
  readonly lambda: number | null;
}

export interface DescentOptions extends Draw {
  readonly lambdas: readonly number[];
  /** From the first graph with so many edges, the descent goes on until the penalty has fallen by the factor `fall`. */
  readonly edges: number;
  readonly fall: number;
}

export interface Fitted {
  /** The positions of the columns that did not vary. */
  readonly constant: readonly number[];
  readonly converged: boolean;
}

export interface Resample extends Fitted {
  readonly keys: readonly number[];
  readonly weights: readonly number[];
}

export interface Descent extends Fitted {
  /** For each penalty, the keys of the edges that came or went. The first starts from the empty graph. */
  readonly changes: readonly (readonly number[])[];
  /** There is no estimate at the next penalty. */
  readonly isCutShort: boolean;
}

async function onResample<Value>(
  { seed, options: { graph, scheme, rows } }: Task<Draw>,
  { facts, arrays }: Dataset<TableFacts>,
  place: Place,
  work: (job: Job, data: GraphData, fitter: Fitter, plan: GraphPlan) => Promise<Value>,
): Promise<Reported & { value: Value & Pick<Fitted, 'constant'> }> {
  const { columns } = facts;
  const names = columns.map(({ name }) => name);
  const [codes, weights] = arrays.slice(names.length);
  const penaltyWeights = weights.length > 0 ? new LabelledMatrix(names, weights) : undefined;
  const plan = await planGraph({ ...graph, penaltyWeights, seed, ...place });
  return runJob({ ...plan.settings, workload: { variables: names.length, observations: rows } }, async (job) => {
    const cells = hostCells(job, arrays.slice(0, names.length));
    const stream = streamOfRound(STREAMS.resamples, SCHEMES.indexOf(scheme));
    const drawn = await (scheme === 'bootstrap'
      ? bootstrapRows(job, cells.n, stream)
      : sampleRows(job, cells.n, rows, stream));
    const groups = facts.groups && { ...facts.groups, codes: new Int32Array(codes) };
    const origins = scheme === 'bootstrap' ? drawn.map((_, row) => row) : undefined;
    const data = await dataOnRows(job, { columns, cells, origins, groups }, plan.settings, drawn.toSorted());
    const constant = data.rows!.constant.map((name) => names.indexOf(name));
    const quiet = silenced(job);
    return { value: { constant, ...(await work(quiet, data, await plan.estimator.learn(quiet, data), plan)) } };
  });
}

export const fitResample: Performer<ResampleOptions, TableFacts, Resample> = (task, dataset, place) =>
  onResample(task, dataset, place, async (job, data, fitter, plan) => {
    const { lambda } = task.options;
    const { tolerance } = plan.settings;
    const { fit } = await (lambda === null
      ? choosePenalty(job, data, fitter, plan)
      : selectPenalty(job, fitter, lambda, tolerance));
    const keys = Array.from(keysOfPairs(fit, data.names.length));
    return { keys, weights: Array.from(fit.weights), converged: fit.residual <= tolerance };
  });

export const descendOnSubsample: Performer<DescentOptions, TableFacts, Descent> = (task, dataset, place) =>
  onResample(task, dataset, place, async (_job, data, fitter, { settings }) => {
    const changes: number[][] = [];
    let previous: ArrayLike<number> = [];
    let converged = true;
    let last = -Infinity;
    for (const lambda of task.options.lambdas) {
      const fit = await fitter.fit(lambda);
      if (fit === null) return { changes, isCutShort: true, converged };
      const keys = keysOfPairs(fit, data.names.length);
      changes.push(toggleKeys(previous, keys));
      previous = keys;
      converged &&= fit.residual <= settings.tolerance;
      if (keys.length >= task.options.edges) last = Math.max(last, task.options.fall * lambda);
      if (lambda <= last) break;
    }
    return { changes, isCutShort: false, converged };
  });
