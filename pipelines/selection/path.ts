// Walks down the penalties and keeps the best point.
import { noSolution } from '../graph/estimate.js';
import type { Fitter, GraphFit } from '../graph/estimator.js';
import { logSpaced } from '../graph/penalty.js';
import type { Job } from '../job.js';
import { counted, rounded } from '../wording.js';
import { CRITERIA, type Scorer, type SelectionContext, type SelectionSettings } from './criteria.js';
import { extendedCharge } from './information.js';

const STEP = 0.9;
const LEAST_RATIO = 1e-3;
/** The score has turned after this many worse points, once the graph has also grown by this share and these edges. */
const TURN = { points: 4, growth: 0.15, edges: 10 };
/** Up to so many columns, the whole path is cheap. */
const MOST_FOR_WHOLE_PATH = 100;
/** Where only one of `pathLength` and `pathRatio` is given. */
const FIXED_PATH = { length: 30, ratio: 0.01 };

export interface PathPoint {
  readonly lambda: number;
  readonly edgeCount: number;
  /** The criterion, of which lower is better, or the instability for 'stars'. Null for a single penalty. */
  readonly score: number | null;
  readonly converged: boolean;
}

export interface Selection {
  readonly lambda: number;
  readonly fit: GraphFit;
  readonly path: readonly PathPoint[];
}

/** Sees the graph at each penalty of a path, which a result is too small to keep. */
export type Watcher = (lambda: number, fit: GraphFit) => void;

export function isScored(path: readonly PathPoint[]): boolean {
  return path.some(({ score }) => score !== null);
}

function pairCount({ data }: SelectionContext): number {
  return (data.columns.length * (data.columns.length - 1)) / 2;
}

class Walk {
  readonly points: PathPoint[] = [];
  best: { lambda: number; score: number; fit: GraphFit; candidates: number } | null = null;
  /** The edges of the latest penalised fit, before any pruning. */
  private candidates = 0;
  private readonly context: SelectionContext;
  private readonly scorer: Scorer;

  constructor(context: SelectionContext, scorer: Scorer) {
    this.context = context;
    this.scorer = scorer;
  }

  /** Returns false if there is no estimate at this penalty. */
  async visit(lambda: number): Promise<boolean> {
    const { job, fitter, settings } = this.context;
    job.begin(`fitting penalty ${this.points.length + 1} (lambda ${rounded(lambda)})`);
    const penalised = await fitter.fit(lambda);
    if (penalised === null) return false;
    const scored = await this.scorer(penalised, lambda);
    if (scored === null) return false;
    const candidates = (this.candidates = penalised.weights.length);
    const { score, fit, residual } = scored;
    this.points.push({ lambda, edgeCount: fit.weights.length, score, converged: residual <= settings.tolerance });
    this.context.onPoint?.(lambda, fit);
    // A gain within rounding is none, so the largest penalty that gives a graph stands for it.
    if (this.best === null || score < this.best.score - 1e-9 * Math.abs(score))
      this.best = { lambda, score, fit, candidates };
    return true;
  }

  /** A wide graph waits out a hump only while it is empty, though its strongest pair alone would earn an edge. */
  private get mayBeOnHump(): boolean {
    const { data, fitter, settings } = this.context;
    if (!CRITERIA[settings.select].hasHump) return false;
    const [rows, p] = [fitter.sharedRows, data.columns.length];
    const strongestGain = -rows * Math.log(Math.max(0, 1 - fitter.largestPenalty ** 2));
    const hasSignal = strongestGain > extendedCharge(rows, p, 1);
    return p <= MOST_FOR_WHOLE_PATH || (this.best!.fit.weights.length === 0 && hasSignal);
  }

  get hasTurned(): boolean {
    if (this.mayBeOnHump) return false;
    const { lambda, candidates } = this.best!;
    const later = this.points.filter((point) => point.lambda < lambda);
    const grown = Math.min((1 + TURN.growth) * candidates + TURN.edges, pairCount(this.context));
    return later.length >= TURN.points && this.candidates >= grown;
  }
}

/** Returns the penalty at which the estimates ceased to exist, or null. */
async function descend(walk: Walk, lambdas: readonly number[], isDone: () => boolean): Promise<number | null> {
  for (const lambda of lambdas) {
    if (!(await walk.visit(lambda))) return lambda;
    if (isDone()) break;
  }
  return null;
}

/** Halves the step on both sides of the best point, within the range that was walked. */
async function refine(walk: Walk): Promise<void> {
  const [highest, lowest] = [walk.points[0].lambda, walk.points[walk.points.length - 1].lambda];
  const { lambda: best } = walk.best!;
  for (const lambda of [best * Math.sqrt(STEP), best / Math.sqrt(STEP)]) {
    if (lambda < highest && lambda > lowest) await walk.visit(lambda);
  }
}

function warnOfDoubts({ job, estimator }: SelectionContext, path: readonly PathPoint[], failedAt: number | null): void {
  if (failedAt !== null) {
    const problem = `The path ends early: no estimate was found at lambda = ${rounded(failedAt)}.`;
    const cause =
      estimator.input === 'matrix'
        ? 'The matrix is singular or indefinite; repair and shrink it'
        : 'The rows do not determine a denser graph';
    job.warn('path-cut-short', `${problem} ${cause}.`);
  }
  const unconverged = path.filter(({ converged }) => !converged).length;
  if (unconverged > 0) {
    const problem = `${counted(unconverged, 'point')} on the path did not converge, which may have changed the choice.`;
    job.warn('path-not-converged', `${problem} Raise \`maxIterations\`.`);
  }
}

/** The path that the user sets, or else even steps down to `least`. */
export function penaltiesOf(
  largest: number,
  { pathLength, pathRatio }: Pick<SelectionSettings, 'pathLength' | 'pathRatio'>,
  least = 0,
): number[] {
  if (pathLength !== undefined || pathRatio !== undefined)
    return logSpaced(largest, pathLength ?? FIXED_PATH.length, pathRatio ?? FIXED_PATH.ratio);
  const lambdas = [largest];
  for (let lambda = STEP * largest; lambda > Math.max(least, LEAST_RATIO * largest); lambda *= STEP)
    lambdas.push(lambda);
  return lambdas;
}

/** A path that the user sets is walked whole. Otherwise it goes on until the score has turned, and is then refined. */
export async function selectOnPath(context: SelectionContext): Promise<Selection> {
  const { select, pathLength, pathRatio } = context.settings;
  const { largestPenalty, noiseLevel } = context.fitter;
  const walk = new Walk(context, await CRITERIA[select].open(context));
  const isFixed = pathLength !== undefined || pathRatio !== undefined;
  const lambdas = penaltiesOf(largestPenalty, context.settings, CRITERIA[select].floor * noiseLevel);

  const failedAt = await descend(walk, lambdas, () => largestPenalty === 0 || (!isFixed && walk.hasTurned));
  if (walk.best === null) throw noSolution(largestPenalty);
  if (!isFixed) await refine(walk);
  const { lambda, fit } = walk.best;
  const path = walk.points.toSorted((a, b) => b.lambda - a.lambda);
  warnOfDoubts(context, path, failedAt);
  if (lambda === lambdas.at(-1) && lambdas.length > 1 && lambda > 0 && fit.weights.length < pairCount(context)) {
    const remedy = isFixed
      ? 'Lower `pathRatio`'
      : 'The path ends where fits become unreliable; `pathRatio` overrides that';
    context.job.warn(
      'path-too-short',
      `The best penalty is the last on the path, so a smaller one may score better. ${remedy}.`,
    );
  }
  return { lambda, fit, path };
}

export async function selectPenalty(job: Job, fitter: Fitter, lambda: number, tolerance: number): Promise<Selection> {
  job.begin('fitting the graph');
  const fit = await fitter.fit(lambda);
  if (fit === null) throw noSolution(lambda);
  const point = { lambda, edgeCount: fit.weights.length, score: null, converged: fit.residual <= tolerance };
  return { lambda, fit, path: [point] };
}
