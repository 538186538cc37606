// Score matching in a family that works on the rows, with the correction for holes of Lin (2017, chapter 3).
import type { RowLoss, ScoreFit } from '../../../../kernels/score-matching.js';
import type { Job } from '../../../job.js';
import { extendedCharge } from '../../../selection/information.js';
import type { Fitter, GraphFit, Refit } from '../../estimator.js';
import { type GraphData, rowsFor } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { resolveWeights } from '../../penalty.js';
import { type Descent, LONGEST_STEP, limitsOf, openDescent, unboundedAt, unboundedOnFreePairs } from './descent.js';
import { type RowFamily, listColumnTerms, listEdgeTerms } from './families.js';
import type { ScoreMatchingDetails } from './options.js';
import { type Frame, chooseFrame, standardise, surveyPairs } from './rows.js';

const REMEDY = 'raise `diagonalMultiplier`';
/** Yu, Drton and Shojaie (2019) keep the multiplier under 2. */
const MULTIPLIERS = [1, 1.001, 1.01, 1.03, 1.1, 1.3, 1.6, 2];
/** A multiplier must bound the loss down to the noise, or until there are so many edges for each column. */
const PROBED_EDGES = 4;
/** With fewer rows than this for each parameter of a column, its Gram matrix is singular to within its noise. */
const AMPLE_ROWS = 4;

export interface RowFit extends GraphFit {
  readonly model: ScoreFit;
  readonly frame: Frame;
}

async function reachesNoise({ largestPenalty, fit }: Descent, noise: number, mostEdges: number): Promise<boolean> {
  for (let lambda = largestPenalty; lambda > 0;) {
    lambda *= LONGEST_STEP;
    const found = await fit(lambda);
    if (found === null) return false;
    if (lambda < noise || found.sources.length > mostEdges) break;
  }
  return true;
}

/** The multiplier is settled before any fit, so that all penalties share one objective. */
async function openBounded(job: Job, loss: RowLoss, given: number | undefined, noise: number, size: number) {
  job.begin('checking that the loss is bounded');
  for (const multiplier of given === undefined ? MULTIPLIERS.slice(0, -1) : []) {
    const descent = await openDescent(loss, multiplier);
    if (descent !== null && (await reachesNoise(descent, noise, PROBED_EDGES * size))) return descent;
  }
  const descent = await openDescent(loss, given ?? MULTIPLIERS.at(-1)!);
  if (descent === null) throw unboundedOnFreePairs(REMEDY);
  return descent;
}

/** How far the loss rises without each edge, while only the parameters of its columns adapt. */
function gainsOf({ sources, values, curvatures }: ScoreFit, terms: number): Float64Array {
  return Float64Array.from(sources, (_, e) => {
    const [first, second = 0] = values.subarray(e * terms, (e + 1) * terms);
    const [a, b, c] = curvatures.subarray(3 * e, 3 * e + 3);
    return (a * first ** 2 + 2 * b * first * second + c * second ** 2) / 2;
  });
}

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);

export async function learnRows(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
  family: RowFamily,
): Promise<Fitter<RowFit, ScoreMatchingDetails>> {
  const { n, names } = data;
  const [size, terms] = [names.length, family.terms.length];
  const rows = rowsFor(data, 'Score matching');
  const cells = await rows.cells.toHost();
  const frame = chooseFrame(job, rows, cells, family);
  job.begin('measuring moments');
  const { correlation, sharedRows, hasHoles, scarce } = await surveyPairs(job, rows);
  const limits = limitsOf(settings, sharedRows, (await resolveWeights(settings, names, scarce))?.data ?? null);
  const loss = await job.engine.host.scoreMatching.rowLoss(standardise(cells, frame), settings.holeCorrection, limits);

  const noise = family.noise * Math.sqrt(Math.log(size) / Math.max(sharedRows, 1));
  const descent = await openBounded(job, loss, settings.diagonalMultiplier, noise, size);
  const { largestPenalty, multiplier } = descent;

  function toGraphFit(model: ScoreFit, parameters: number): RowFit {
    const { sources, targets, residual, iterations } = model;
    const weights = Float64Array.from(listEdgeTerms(family, model, names), family.weightOf);
    const misfit = sum(model.losses);
    return { sources, targets, weights, precision: null, misfit, parameters, residual, iterations, model, frame };
  }

  // An edge's second parameter pays what BIC asks, but not again for the choice of the pair.
  const chargeFactor = 1 + ((terms - 1) * Math.log(n)) / extendedCharge(n, size, settings.gamma);
  const countsParameters = settings.select === 'ebic' || settings.select === 'hbic';
  let lastRefit: ScoreFit | null = null;
  return {
    largestPenalty,
    sharedRows,
    noiseLevel: sharedRows < AMPLE_ROWS * terms * size ? noise : 0,
    async fit(lambda) {
      const model = await descent.fit(lambda);
      if (model === null && lambda === settings.lambda) throw await unboundedAt(lambda, descent, REMEDY);
      if (model === null) return null;
      // The effective number of a composite likelihood (Gao and Song 2010).
      return toGraphFit(model, terms * (countsParameters ? sum(await loss.noiseGains(model)) : model.sources.length));
    },
    async refit(graph): Promise<Refit | null> {
      const model = await loss.minimise({ lambda: 0, multiplier, start: lastRefit, graph });
      if (model === null) return null;
      lastRefit = model;
      const charges = (await loss.noiseGains(model)).map((gain) => chargeFactor * gain);
      return { ...toGraphFit(model, model.values.length), charges, gains: gainsOf(model, terms) };
    },
    async account(fit) {
      const { model } = fit as RowFit;
      if (settings.diagonalMultiplier === undefined && multiplier > 1) {
        const problem = `The loss is unbounded without a ridge, so \`diagonalMultiplier\` was set to ${multiplier}, which shrinks the edges.`;
        job.warn('diagonal-multiplier', `${problem} Few rows, holes, or columns that others determine can cause that.`);
      }
      const density = {
        columns: listColumnTerms(family, model, names, frame.scalings),
        edges: listEdgeTerms(family, model, names),
      };
      const holeCorrection = hasHoles ? settings.holeCorrection : null;
      const details = { family: family.name, holeCorrection, diagonalMultiplier: multiplier, density };
      return { correlation, repair: null, devices: { pairs: 'cpu', graph: 'cpu' }, details };
    },
  };
}

export async function judgeRows(job: Job, heldOut: GraphData): Promise<{ misfitOf(fit: RowFit): Promise<number> }> {
  const { cells, ranks } = rowsFor(heldOut, 'Score matching');
  job.engine.release(ranks);
  const columns = await cells.toHost();
  return { misfitOf: ({ model, frame }) => job.engine.host.scoreMatching.lossOn(standardise(columns, frame), model) };
}
