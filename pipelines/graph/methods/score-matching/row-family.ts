// Score matching in a family that works on the rows, with the correction for holes of Lin (2017, chapter 3).
import type { ScoreFit } from '../../../../kernels/score-matching.js';
import { sumOf } from '../../../../kernels/small-vectors.js';
import type { Job } from '../../../job.js';
import { extendedCharge } from '../../../selection/information.js';
import type { Fitter, GraphFit } from '../../estimator.js';
import { type GraphData, rowsFor } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { resolveWeights } from '../../penalty.js';
import { openDescent, unboundedAt, unboundedOnFreePairs } from './descent.js';
import { type RowFamily, listColumnTerms, listEdgeTerms } from './families.js';
import { isSteady, openBounded } from './multiplier.js';
import type { ScoreMatchingDetails } from './options.js';
import { openRefit } from './refit.js';
import { type Frame, chooseFrame, refuseUnsuitable, standardise } from './rows.js';
import { surveyPairs } from './survey.js';

const REMEDY = 'raise `diagonalMultiplier`';
const RIDGE_ADVICE =
  'That shrinks edges, and may add indirect ones. Few rows, holes, or columns that others determine are the cause.';

export interface RowFit extends GraphFit {
  readonly model: ScoreFit;
  readonly frame: Frame;
  readonly multiplier: number;
}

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
  refuseUnsuitable(rows, cells, family);
  job.begin('measuring moments');
  const { correlation, sharedRows, hasHoles, scarce, copies } = await surveyPairs(job, rows);
  const frame = chooseFrame(job, rows, cells, family, copies);
  const limits = {
    ...settings,
    rows: sharedRows,
    weights: (await resolveWeights(settings, names, scarce))?.data ?? null,
  };
  const loss = await job.engine.host.scoreMatching.rowLoss(standardise(cells, frame), settings.holeCorrection, limits);

  const noise = family.noise * Math.sqrt(Math.log(size) / Math.max(sharedRows, 1));
  job.begin('checking that the loss is bounded');
  const given = settings.diagonalMultiplier;
  const probe = { noise, sharedRows, hasHoles };
  const descent = await (given === undefined ? openBounded(loss, probe) : openDescent(loss, given));
  if (descent === null) throw unboundedOnFreePairs(REMEDY);
  const { largestPenalty } = descent;
  const sparsest = (await descent.fit(largestPenalty))!;
  const isRidgeChosen = given === undefined && descent.multiplier > 1;
  const refitPlan = {
    loss,
    multiplier: descent.multiplier,
    mayStand: isRidgeChosen ? (model: ScoreFit): boolean => isSteady(model, sparsest, probe) : null,
    terms,
    n,
    baseCharge: extendedCharge(n, size, settings.gamma),
  };

  function toGraphFit(model: ScoreFit, parameters: number, multiplier: number): RowFit {
    const { sources, targets, residual, iterations } = model;
    const weights = Float64Array.from(listEdgeTerms(family, model, names), family.weightOf);
    const misfit = sumOf(model.losses);
    const fit = { sources, targets, weights, precision: null, misfit, parameters, residual, iterations };
    return { ...fit, model, frame, multiplier };
  }

  const countsParameters = settings.select === 'ebic' || settings.select === 'hbic';
  return {
    largestPenalty,
    sharedRows,
    // Weighted moments are nearly singular with many more rows than a correlation matrix is.
    noiseLevel: noise,
    async fit(lambda) {
      const model = await descent.fit(lambda);
      if (model === null && lambda === settings.lambda) throw unboundedAt(lambda, descent, REMEDY);
      if (model === null) return null;
      // The effective number of a composite likelihood (Gao and Song 2010).
      const edges = countsParameters ? sumOf(await loss.noiseGains(model)) : model.sources.length;
      return toGraphFit(model, terms * edges, descent.multiplier);
    },
    refit: openRefit(refitPlan, toGraphFit),
    async account(fit) {
      const { model, multiplier } = fit as RowFit;
      if (isRidgeChosen && multiplier > 1) {
        const problem = `The loss is unbounded or unstable without a ridge, so \`diagonalMultiplier\` was set to ${multiplier}.`;
        job.warn('diagonal-multiplier', `${problem} ${RIDGE_ADVICE}`);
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
