import type { RepairReport } from '../correlation/repair.js';
import type { Data } from '../data/to-table.js';
import { type Job, type Reported, runJob } from '../job.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { type SelectName, isCriterion } from '../selection/criteria.js';
import { type PathPoint, type Selection, selectOnPath, selectPenalty } from '../selection/path.js';
import { rounded } from '../wording.js';
import { type GraphEstimate, convergenceWarnings, densePrecision, listEdges } from './estimate.js';
import type { Account, Fitter, GraphFit, WeightKind } from './estimator.js';
import type { MethodDetails, MethodName } from './estimators.js';
import { type GraphColumn, type GraphData, readGraphData } from './graph-data.js';
import { type GraphOptions, type GraphPlan, type GraphSettings, planGraph } from './graph-options.js';

/** The methods that have a precision matrix in every form. */
type GaussianMethod = 'glasso' | 'neighbourhood' | 'clime' | 'aggregation' | 'chow-liu' | 'feedback';

export interface GraphResult<Method extends MethodName = MethodName>
  extends Omit<GraphEstimate, 'precision'>, Reported {
  readonly n: number;
  readonly columns: readonly GraphColumn[];
  readonly method: Method;
  /** The rule that chose the penalty, or null if it was given. */
  readonly select: SelectName | null;
  readonly lambda: number;
  /** What the weight of an edge is. */
  readonly weight: WeightKind;
  /** The inverse of the fitted matrix, with zeros where there is no edge. Null where the model has none. */
  readonly precision: Method extends GaussianMethod ? LabelledMatrix : LabelledMatrix | null;
  /** Every penalty that was tried, from the largest down. */
  readonly path: readonly PathPoint[];
  /** The matrix as it was fitted, after any repair. For a method that works on the rows, its own measure of each pair. */
  readonly correlation: LabelledMatrix;
  /** Null for a method that works on the rows. */
  readonly repair: RepairReport | null;
  /** The devices that measured the pairs, and that found the graph. A sequential search is always on 'cpu'. */
  readonly devices: Account<unknown>['devices'];
  readonly details: MethodDetails[Method];
}

type Watcher = (lambda: number, fit: GraphFit) => void;

/** The matrices of all pairs that are alive at once: a solver's blocks and warm starts, and those of each fold. */
function squaresFor({ select, folds }: GraphSettings): number {
  return 8 + (select === 'cv' ? 2 * folds : 0);
}

function choosePenalty(
  job: Job,
  data: GraphData,
  fitter: Fitter,
  plan: GraphPlan,
  onPoint?: Watcher,
): Promise<Selection> {
  const { settings, estimator, select } = plan;
  if (select === null) return selectPenalty(job, fitter, settings.lambda!, settings.tolerance);
  if (!isCriterion(select)) return fitter.choose!();
  return selectOnPath({ job, data, estimator, fitter, settings: { ...settings, select }, onPoint });
}

function explainEmptyGraph({ n, columns }: GraphData, { largestPenalty }: Fitter, plan: GraphPlan): string {
  const { settings, select, idle } = plan;
  const largest = rounded(largestPenalty);
  if (largestPenalty === 0) {
    const given = settings.hidden === undefined ? '' : ', given the hidden hubs';
    return `The graph is empty: no pair that may have an edge shows any dependence${given}.`;
  }
  if (select === null && settings.lambda! >= largestPenalty)
    return `The graph is empty: edges appear only when \`lambda\` is below ${largest}.`;
  const size = `with ${n} rows and ${columns.length} columns`;
  if (select === null || select === 'none')
    return `The graph is empty: the method finds too little evidence for any edge ${size}. Another \`method\` may find some.`;
  const remedy = !idle.includes('gamma') && settings.gamma > 0 ? 'lower `gamma`, or ' : '';
  return (
    `The graph is empty: by the ${select} rule, no graph beats independence ${size}. ` +
    `To see the strongest candidates, ${remedy}give a \`lambda\` below ${largest}.`
  );
}

/**
 * The sparse graph of direct dependence in a table. By default, two columns are joined when they stay correlated with
 * all the others held fixed, on the latent Gaussian scale (Liu et al. 2012; Fan et al. 2017).
 *
 * @example
 * const { edges } = await fitGraph(table);
 * const tree = await fitGraph(table, { method: 'chow-liu' });
 */
export async function fitGraph<Method extends MethodName = 'glasso'>(
  data: Data,
  options?: GraphOptions<Method>,
): Promise<GraphResult<Method>> {
  return (await fitGraphWatched(data, await planGraph(options))) as GraphResult<Method>;
}

/** `onPoint` sees the graph at each penalty of a criterion's path, which a result is too small to keep. */
export async function fitGraphWatched(given: Data, plan: GraphPlan, onPoint?: Watcher): Promise<GraphResult> {
  const { settings, estimator, select } = plan;
  const { outline, open } = await readGraphData(given, settings, estimator, squaresFor(settings));
  return runJob({ ...settings, ...outline }, async (job) => {
    const data = await open(job);
    const { n, columns, names } = data;
    const fitter = await estimator.learn(job, data);
    const { lambda, fit, path } = await choosePenalty(job, data, fitter, plan, onPoint);
    for (const { code, message } of convergenceWarnings(fit, settings.tolerance)) job.warn(code, message);
    if (fit.weights.length === 0) job.warn('empty-graph', explainEmptyGraph(data, fitter, plan));
    const { correlation, repair, devices, details } = await fitter.account(fit);
    return {
      n,
      columns,
      method: settings.method,
      select,
      lambda,
      weight: estimator.weight,
      edges: listEdges(fit, fit.weights, names),
      precision: fit.precision && densePrecision(fit.precision, names),
      converged: fit.residual <= settings.tolerance,
      residual: fit.residual,
      iterations: fit.iterations,
      path,
      correlation: new LabelledMatrix(names, correlation),
      repair,
      devices,
      details: details as GraphResult['details'],
    };
  });
}
