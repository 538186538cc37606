// Walks down the penalties and keeps the best point.
import type { PrecisionFit } from '../../kernels/contract.js';
import { noSolution } from '../graph/estimate.js';
import { logSpaced } from '../graph/penalty.js';
import { counted, rounded } from '../wording.js';
import { CRITERIA, type Scorer, type SelectionContext } from './criteria.js';

const STEP = 0.9;
const LEAST_RATIO = 1e-3;
/** The score has turned after this many worse points, once the graph has also grown by this share and these edges. */
const TURN = { points: 4, growth: 0.15, edges: 10 };
const REFINEMENTS = 2;
/** Where only one of `pathLength` and `pathRatio` is given. */
const FIXED_PATH = { length: 30, ratio: 0.01 };

export interface PathPoint {
  readonly lambda: number;
  /** The number of edges. */
  readonly edges: number;
  /** The criterion, of which lower is better; null for a given penalty. */
  readonly score: number | null;
  readonly converged: boolean;
}

export interface Selection {
  readonly lambda: number;
  readonly fit: PrecisionFit;
  readonly path: readonly PathPoint[];
}

class Walk {
  readonly points: PathPoint[] = [];
  best: { lambda: number; score: number; fit: PrecisionFit } | null = null;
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
    const scored = penalised && (await this.scorer(penalised, lambda));
    if (scored === null) return false;
    const { score, fit, residual } = scored;
    this.points.push({ lambda, edges: fit.values.length, score, converged: residual <= settings.tolerance });
    // A gain within rounding is none, so the largest penalty that gives a graph stands for it.
    if (this.best === null || score < this.best.score - 1e-9 * Math.abs(score)) this.best = { lambda, score, fit };
    return true;
  }

  get hasTurned(): boolean {
    const { lambda, fit } = this.best!;
    const later = this.points.filter((point) => point.lambda < lambda);
    const size = fit.diagonal.length;
    const grown = Math.min((1 + TURN.growth) * fit.values.length + TURN.edges, (size * (size - 1)) / 2);
    return later.length >= TURN.points && later[later.length - 1].edges >= grown;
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
  for (let round = 1; round <= REFINEMENTS; round++) {
    const step = STEP ** (0.5 ** round);
    for (const lambda of [walk.best!.lambda * step, walk.best!.lambda / step]) {
      if (lambda < highest && lambda > lowest) await walk.visit(lambda);
    }
  }
}

function warnOfDoubts({ job }: SelectionContext, { lambda, fit, path }: Selection, failedAt: number | null): void {
  const size = fit.diagonal.length;
  const couldGrow = fit.values.length < (size * (size - 1)) / 2;
  if (failedAt !== null) {
    const problem = `The path ends early: no estimate was found at lambda = ${rounded(failedAt)}.`;
    job.warn('path-cut-short', `${problem} The matrix is singular or indefinite; repair it with a \`shrink\` above 0.`);
  } else if (lambda === path[path.length - 1].lambda && lambda > 0 && couldGrow) {
    job.warn(
      'path-too-short',
      'The best penalty is the last on the path, so a smaller one may be better. Lower `pathRatio`.',
    );
  }
  const unconverged = path.filter(({ converged }) => !converged).length;
  if (unconverged > 0) {
    const problem = `${counted(unconverged, 'point')} on the path did not converge, which may have changed the choice.`;
    job.warn('path-not-converged', `${problem} Raise \`maxIterations\`.`);
  }
}

/** A path that the user sets is walked whole. Otherwise it goes on until the score has turned, and is then refined. */
export async function selectOnPath(context: SelectionContext): Promise<Selection> {
  const { select, pathLength, pathRatio } = context.settings;
  const { largestPenalty } = context.fitter;
  const walk = new Walk(context, await CRITERIA[select].open(context));
  const isFixed = pathLength !== undefined || pathRatio !== undefined;
  const openLength = Math.ceil(Math.log(LEAST_RATIO) / Math.log(STEP));
  const lambdas = isFixed
    ? logSpaced(largestPenalty, pathLength ?? FIXED_PATH.length, pathRatio ?? FIXED_PATH.ratio)
    : logSpaced(largestPenalty, openLength + 1, STEP ** openLength);

  const failedAt = await descend(walk, lambdas, () => largestPenalty === 0 || (!isFixed && walk.hasTurned));
  if (walk.best === null) throw noSolution(largestPenalty);
  if (!isFixed) await refine(walk);
  const selection = {
    lambda: walk.best.lambda,
    fit: walk.best.fit,
    path: walk.points.toSorted((a, b) => b.lambda - a.lambda),
  };
  warnOfDoubts(context, selection, failedAt);
  return selection;
}
