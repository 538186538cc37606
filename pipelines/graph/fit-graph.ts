import type { RepairReport } from '../correlation/repair.js';
import type { Data } from '../data/to-table.js';
import { type Job, type Reported, runJob } from '../job.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import type { ResampledSelection, Resampling } from '../resampling/resample.js';
import type { SelectName } from '../selection/criteria.js';
import type { PathPoint, Watcher } from '../selection/path.js';
import type { Cluster } from '../tasks/task.js';
import type { Tiling } from '../tiled/graph.js';
import { isTiled, openWhole } from '../tiled/route.js';
import { rounded } from '../wording.js';
import { choosePenalty } from './choose.js';
import { type GraphEstimate, convergenceWarnings, densePrecision, listEdges } from './estimate.js';
import type { Account, Fitter, WeightKind } from './estimator.js';
import type { MethodDetails, MethodName } from './estimators.js';
import { type GraphColumn, type GraphData, readGraphData } from './graph-data.js';
import { type GraphPlan, squaresFor } from './graph-options.js';

export interface GraphResult<Method extends MethodName = MethodName>
  extends Omit<GraphEstimate, 'precision'>, Resampling, Reported {
  readonly n: number;
  readonly columns: readonly GraphColumn[];
  readonly method: Method;
  /** The rule that chose the penalty, or null if it was given. */
  readonly select: SelectName | null;
  readonly lambda: number;
  /** What the weight of an edge is. */
  readonly weight: WeightKind;
  /** The inverse of the fitted matrix, with zeros where there is no edge. Null where the model has none, or is tiled. */
  readonly precision: LabelledMatrix | null;
  /** Every penalty that was tried, from the largest down. */
  readonly path: readonly PathPoint[];
  /**
   * The matrix as it was fitted, after any repair. For a method that works on the rows, its own measure of each pair.
   * Null for a tiled graph.
   */
  readonly correlation: LabelledMatrix | null;
  /** Null for a method that works on the rows. */
  readonly repair: RepairReport | null;
  /** The devices that measured the pairs, and that found the graph. A sequential search is always on 'cpu'. */
  readonly devices: Account<unknown>['devices'];
  readonly details: MethodDetails[Method];
  /** Null unless the graph was found tile by tile. */
  readonly tiled: Tiling | null;
}

export interface Services {
  /** Needed by a plan with resampling. */
  readonly cluster?: Cluster;
  readonly onPoint?: Watcher;
}

type Findings = Omit<GraphResult, 'n' | 'columns' | 'method' | 'select' | 'converged' | keyof Reported>;

function explainEmptyGraph({ n, columns }: GraphData, { largestPenalty }: Fitter, plan: GraphPlan): string {
  const { settings, select, idle } = plan;
  const largest = rounded(largestPenalty);
  if (largestPenalty === 0) {
    const given = settings.hidden === undefined ? '' : ', given the hidden hubs';
    return `The graph is empty: no pair that may have an edge shows any dependence${given}.`;
  }
  if (select === null && settings.lambda! >= largestPenalty)
    return `The graph is empty: edges appear only when \`lambda\` is below ${largest}.`;
  if (select === 'stability')
    return `The graph is empty: no edge is in more than ${settings.minFrequency} of the subsamples. Lower \`minFrequency\` or \`lambda\`.`;
  if (select === 'stars')
    return 'The graph is empty: the subsamples disagree from the first edges on. Raise `maxInstability`, or choose another `select`.';
  const size = `with ${n} rows and ${columns.length} columns`;
  if (select === null || select === 'none')
    return `The graph is empty: the method finds too little evidence for any edge ${size}. Another \`method\` may find some.`;
  const remedy = !idle.includes('gamma') && settings.gamma > 0 ? 'lower `gamma`, or ' : '';
  return (
    `The graph is empty: by the ${select} rule, no graph beats independence ${size}. ` +
    `To see the strongest candidates, ${remedy}give a \`lambda\` below ${largest}.`
  );
}

async function learnAndChoose(
  job: Job,
  data: GraphData,
  plan: GraphPlan,
  { cluster, onPoint }: Services,
): Promise<[Fitter, ResampledSelection]> {
  if (!plan.isResampled) {
    const fitter = await plan.estimator.learn(job, data);
    return [fitter, await choosePenalty(job, data, fitter, plan, onPoint)];
  }
  const { resample, withResampler } = await import('../resampling/resample.js');
  // The cluster opens first, so that a wrong checkpoint or a lost queue is known before any work.
  return withResampler(job, data, plan, cluster!, async (resampler) => {
    const fitter = await plan.estimator.learn(job, data);
    return [fitter, await resample(resampler, fitter, onPoint)];
  });
}

async function findWhole(job: Job, data: GraphData, plan: GraphPlan, services: Services): Promise<Findings> {
  const { names } = data;
  const [fitter, selection] = await learnAndChoose(job, data, plan, services);
  const { lambda, fit, basis = fit, path, subsamples = null, bootstrap = null, caseDropping = null } = selection;
  if (fit.weights.length === 0) job.warn('empty-graph', explainEmptyGraph(data, fitter, plan));
  const { correlation, repair, devices, details } = await fitter.account(basis);
  return {
    lambda,
    weight: plan.estimator.weight,
    edges: listEdges(fit, fit.weights, names),
    precision: fit.precision && densePrecision(fit.precision, names),
    residual: fit.residual,
    iterations: fit.iterations,
    path,
    correlation: new LabelledMatrix(names, correlation),
    repair,
    devices,
    details: details as GraphResult['details'],
    subsamples,
    bootstrap,
    caseDropping,
    tiled: null,
  };
}

async function findTiled(job: Job, data: GraphData, { settings, estimator }: GraphPlan): Promise<Findings> {
  const { fitTiled } = await import('../tiled/graph.js');
  const { edges, residual, iterations, repair, tiled } = await fitTiled(job, data.rows!, settings);
  const lambda = settings.lambda!;
  if (edges.length === 0)
    job.warn('empty-graph', 'The graph is empty: no pair that may have an edge exceeds `lambda`. Lower it.');
  return {
    lambda,
    weight: estimator.weight,
    edges,
    precision: null,
    residual,
    iterations,
    path: [{ lambda, edgeCount: edges.length, score: null, converged: residual <= settings.tolerance }],
    correlation: null,
    repair,
    devices: { pairs: job.engine.device, graph: job.engine.device },
    details: null,
    subsamples: null,
    bootstrap: null,
    caseDropping: null,
    tiled,
  };
}

export async function fitPlannedGraph(given: Data, plan: GraphPlan, services: Services = {}): Promise<GraphResult> {
  const { settings } = plan;
  const { outline, open } = await readGraphData(given, settings, plan.estimator);
  const isByTiles = isTiled(plan, outline.workload!);
  return runJob({ ...settings, ...outline }, async (job) => {
    const data = await (isByTiles ? open(job, 0) : openWhole(job, plan, outline.workload!, open));
    const findings = await (isByTiles ? findTiled(job, data, plan) : findWhole(job, data, plan, services));
    for (const { code, message } of convergenceWarnings(findings, settings.tolerance)) job.warn(code, message);
    const converged = findings.residual <= settings.tolerance;
    return { n: data.n, columns: data.columns, method: settings.method, select: plan.select, converged, ...findings };
  });
}

/** Runs those tasks of a plan with resampling that `cluster` takes for its own. */
export async function runGraphShard(given: Data, plan: GraphPlan, cluster: Cluster): Promise<Reported> {
  const { settings, estimator } = plan;
  const { resampleShard, withResampler } = await import('../resampling/resample.js');
  const { outline, open } = await readGraphData(given, settings, estimator);
  return runJob({ ...settings, ...outline }, async (job) => {
    const data = await open(job, squaresFor(settings));
    await withResampler(job, data, plan, cluster, async (resampler) =>
      resampleShard(resampler, await estimator.learn(job, data)),
    );
    return {};
  });
}
