// StARS (Liu, Roeder and Wasserman 2010): the smallest penalty down to which the graphs of subsamples agree.
import { noSolution } from '../graph/estimate.js';
import type { Fitter, GraphFit } from '../graph/estimator.js';
import { type PathPoint, type Selection, type Watcher, penaltiesOf } from '../selection/path.js';
import { rounded } from '../wording.js';
import { Descents } from './descents.js';
import { type Subsamples, countKeys, listFrequencies } from './frequencies.js';
import type { Resampler } from './resampler.js';

/** A shard cannot see the others' graphs. The merge runs any further leg itself. */
const LEGS_OF_A_SHARD = 2;

/** On huge's scale, from 0 to 1. The paper's is half of it. */
function instabilityOf(graphs: readonly number[][], size: number): number {
  let disagreements = 0;
  for (const count of countKeys(graphs).values()) disagreements += count * (graphs.length - count);
  return (4 * disagreements) / graphs.length ** 2 / ((size * (size - 1)) / 2);
}

interface Verdict {
  /** Up to the first that reaches the bound. */
  readonly instabilities: readonly number[];
  readonly isReached: boolean;
  /** The last stable point, or the first if none is stable. */
  readonly chosen: number;
  readonly graphs: readonly number[][];
}

function judge(descents: Descents, size: number, bound: number): Verdict {
  const instabilities: number[] = [];
  let stable = { chosen: 0, graphs: [] as number[][] };
  for (const graphs of descents.graphs()) {
    const point = instabilities.push(instabilityOf(graphs, size)) - 1;
    const isReached = instabilities[point] >= bound;
    if (!isReached || point === 0) stable = { chosen: point, graphs };
    if (isReached) return { instabilities, isReached, ...stable };
  }
  return { instabilities, isReached: false, ...stable };
}

/** If the instability goes on rising as it last did. */
function pointsToBound(instabilities: readonly number[], bound: number): number {
  const [before, last] = [0, ...instabilities].slice(-2);
  return last > before ? Math.ceil((bound - last) / (last - before)) : Infinity;
}

function openDescents(resampler: Resampler, { largestPenalty }: Fitter): [Descents, number[]] {
  const lambdas = largestPenalty === 0 ? [0] : penaltiesOf(largestPenalty, resampler.plan.settings);
  return [new Descents(resampler, lambdas), lambdas];
}

function warnOfDoubts({ job, plan }: Resampler, { instabilities, isReached }: Verdict, lambdas: number[]): void {
  const { maxInstability: bound, pathRatio } = plan.settings;
  if (instabilities[0] >= bound) {
    const problem = `The subsamples disagree even at the largest penalty (instability ${rounded(instabilities[0])}).`;
    job.warn('unstable', `${problem} Raise \`maxInstability\`, or choose another \`select\`.`);
  } else if (!isReached && instabilities.length < lambdas.length) {
    const problem = `The path ends early: a subsample has no estimate at lambda = ${rounded(lambdas[instabilities.length])}.`;
    job.warn('path-cut-short', `${problem} Raise \`subsampleRows\`, or repair and shrink the matrix.`);
  } else if (!isReached && lambdas.length > 1) {
    const problem = `The instability stays at or below ${rounded(Math.max(...instabilities))}, so the last penalty was taken.`;
    const remedy = pathRatio === undefined ? 'or choose another `select`' : 'or `pathRatio`';
    job.warn('path-too-short', `${problem} Lower \`maxInstability\` from ${bound}, ${remedy}.`);
  }
}

export async function selectByStars(
  resampler: Resampler,
  fitter: Fitter,
  onPoint?: Watcher,
): Promise<Selection & { subsamples: Subsamples }> {
  const { job, data, plan } = resampler;
  const { maxInstability: threshold, tolerance } = plan.settings;
  const [descents, lambdas] = openDescents(resampler, fitter);
  let verdict: Verdict | undefined;
  do {
    await descents.descend(verdict && pointsToBound(verdict.instabilities, threshold));
    resampler.checkEnough(descents.fits.length, descents.failures);
    verdict = judge(descents, data.names.length, threshold);
  } while (!verdict.isReached && !descents.isOver);
  if (verdict.instabilities.length === 0) throw noSolution(lambdas[0]);
  warnOfDoubts(resampler, verdict, lambdas);

  const path: PathPoint[] = [];
  let chosen: GraphFit | undefined;
  for (const [point, score] of verdict.instabilities.entries()) {
    const lambda = lambdas[point];
    job.begin(`fitting penalty ${point + 1} (lambda ${rounded(lambda)})`);
    const fit = await fitter.fit(lambda);
    if (fit === null) break;
    if (point === verdict.chosen) chosen = fit;
    path.push({ lambda, edgeCount: fit.weights.length, score, converged: fit.residual <= tolerance });
    onPoint?.(lambda, fit);
  }
  if (chosen === undefined) throw noSolution(lambdas[path.length]);
  const subsamples = {
    ...resampler.account('subsample', descents.fits, descents.failures),
    rows: resampler.subsampling.rows,
    threshold,
    edges: listFrequencies(resampler, verdict.graphs),
  };
  return { lambda: lambdas[verdict.chosen], fit: chosen, path, subsamples };
}

export async function runShardOfStars(resampler: Resampler, fitter: Fitter): Promise<void> {
  const [descents] = openDescents(resampler, fitter);
  for (let leg = 0; leg < LEGS_OF_A_SHARD && !descents.isOver; leg++) await descents.descend();
}
