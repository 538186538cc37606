import type { DeviceMatrix, PrecisionFit } from '../../kernels/contract.js';
import type { RepairReport } from '../correlation/repair.js';
import type { Data } from '../data/to-table.js';
import { type Job, type Reported, runJob } from '../job.js';
import { LabelledMatrix, uploadMatrix } from '../labelled-matrix.js';
import { CRITERIA } from '../selection/criteria.js';
import { type PathPoint, type Selection, selectOnPath } from '../selection/path.js';
import { rounded } from '../wording.js';
import { type GraphEstimate, convergenceWarnings, noSolution, toEstimate } from './estimate.js';
import { type Fitter, GRAPH_METHODS } from './estimators.js';
import { type Evidence, type GraphColumn, readEvidence } from './evidence.js';
import { type GraphOptions, type GraphSettings, parseGraphOptions } from './graph-options.js';
import { resolveWeights } from './penalty.js';

export interface GraphResult extends GraphEstimate, Reported {
  readonly n: number;
  readonly columns: readonly GraphColumn[];
  readonly method: string;
  /** The criterion that chose the penalty, or null if it was given. */
  readonly select: string | null;
  readonly lambda: number;
  /** Every penalty that was tried, from the largest down. */
  readonly path: readonly PathPoint[];
  /** The matrix as it was fitted, after any repair. */
  readonly correlation: LabelledMatrix;
  readonly repair: RepairReport;
}

/** The matrices of all pairs that are alive at once: a solver's blocks and warm starts, and those of each fold. */
function squaresFor({ select, folds }: GraphSettings): number {
  return 8 + (select === 'cv' ? 2 * folds : 0);
}

async function fitGivenPenalty(job: Job, fitter: Fitter, lambda: number, tolerance: number): Promise<Selection> {
  job.begin('fitting the graph');
  const fit = await fitter.fit(lambda);
  if (fit === null) throw noSolution(lambda);
  return {
    lambda,
    fit,
    path: [{ lambda, edgeCount: fit.values.length, score: null, converged: fit.residual <= tolerance }],
  };
}

function explainEmptyGraph({ n, columns }: Evidence, { largestPenalty }: Fitter, settings: GraphSettings): string {
  if (largestPenalty === 0) return 'The graph is empty: every pair that may have an edge has a correlation of 0.';
  if (settings.lambda !== undefined) {
    return `The graph is empty: edges appear only when \`lambda\` is below ${rounded(largestPenalty)}.`;
  }
  const remedy = CRITERIA[settings.select].reads.includes('gamma') && settings.gamma > 0 ? 'lower `gamma`, or ' : '';
  return (
    `The graph is empty: by the ${settings.select} criterion, no graph on the path beats independence with ${n} rows and ` +
    `${columns.length} columns. To see the strongest candidates, ${remedy}give a \`lambda\` below ${rounded(largestPenalty)}.`
  );
}

/**
 * The sparse graph of direct dependence in a table: two columns are joined when they stay correlated with all the
 * others held fixed, on the latent Gaussian scale (Liu et al. 2012; Fan et al. 2017).
 *
 * @example
 * const { edges } = await fitGraph(table);
 */
export async function fitGraph(data: Data, options?: GraphOptions): Promise<GraphResult> {
  return fitGraphWatched(data, parseGraphOptions(options));
}

/** `onPoint` sees the graph at each penalty of the path, which a result is too small to keep. */
export async function fitGraphWatched(
  data: Data,
  settings: GraphSettings,
  onPoint?: (lambda: number, fit: PrecisionFit) => void,
): Promise<GraphResult> {
  const { method, tolerance } = settings;
  const { outline, gather } = await readEvidence(data, settings, squaresFor(settings));
  return runJob({ ...settings, ...outline }, async (job) => {
    const evidence = await gather(job);
    const names = evidence.columns.map(({ name }) => name);
    const givenWeights = await resolveWeights(settings, names, evidence.unseen);
    const weights = givenWeights && (await uploadMatrix(job.engine, givenWeights));
    const fitterFor = (matrix: DeviceMatrix): Promise<Fitter> =>
      GRAPH_METHODS[method](job, { ...settings, matrix, weights });

    const fitter = await fitterFor(evidence.matrix);
    const { lambda, fit, path } = await (settings.lambda === undefined
      ? selectOnPath({ job, evidence, fitter, fitterFor, settings, onPoint })
      : fitGivenPenalty(job, fitter, settings.lambda, tolerance));
    for (const { code, message } of convergenceWarnings(fit, tolerance)) job.warn(code, message);
    if (fit.values.length === 0) job.warn('empty-graph', explainEmptyGraph(evidence, fitter, settings));
    return {
      n: evidence.n,
      columns: evidence.columns,
      method,
      select: settings.lambda === undefined ? settings.select : null,
      lambda,
      ...toEstimate(fit, names, tolerance),
      path,
      correlation: new LabelledMatrix(names, await job.engine.download(evidence.matrix)),
      repair: evidence.repair,
    };
  });
}
