// Fits canonical pairs to two blocks, and measures them on held-out rows.
import { OptionError } from '../../kernels/errors.js';
import { scaleBothSides, submatrix } from '../../kernels/small-matrices.js';
import { concatenate, dot, normalised, plus } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { rowRange } from '../margins/entries.js';
import { expectScores, roughScores } from '../scores/evaluate.js';
import { correlateTerms, makeDefinite, precisionsOf, usualShrink } from '../scores/matrix.js';
import { type Basis, type Scorer, buildScorer, keepOutputs } from '../scores/scorer.js';
import {
  type Rows,
  type Sample,
  codesOfSamples,
  joinSamples,
  pickRows,
  readSample,
  resample,
  summariseColumns,
} from '../scores/terms.js';
import { type Trial, crossValidate } from '../selection/nested.js';
import { summariseErrors } from '../selection/validation.js';
import { counted, listed } from '../wording.js';
import type { Block } from './blocks.js';
import { type Pair, type Penalty, type Selection, findPairs } from './canonical-pairs.js';
import type { CanonicalModel } from './stored.js';

interface CanonicalPlan {
  readonly pairs: number;
  readonly select: Selection;
  readonly lambda: number | undefined;
  readonly folds: number;
}

/** The matrices of all pairs that are in kernel memory at once. */
const SQUARES = 7;
const SHARES = [0.8, 0.55, 0.35, 0.22, 0.13, 0.07, 0.025];
/** A held-out correlation must reach this, as it is the best of several. */
const LEAST_STANDARD_ERRORS = 3;
/** In twice the log-likelihood, over a sparser penalty. */
const LEAST_GAIN = 2;

interface Learnt {
  readonly pairs: readonly Pair[];
  readonly scorers: readonly Scorer[];
}

function penaltiesOf({ select, lambda }: CanonicalPlan): Penalty[] {
  if (lambda !== undefined) return [{ lambda }];
  return select === 'cv' ? SHARES.map((share) => ({ share })) : [{ criterion: select }];
}

/** One for each penalty. */
async function learnPairs(
  job: Job,
  samples: readonly Sample[],
  plan: CanonicalPlan,
  isRough: boolean,
): Promise<Learnt[]> {
  const [n, leftSize, count] = [samples[0].n, samples[0].terms.length, plan.pairs];
  const points = 'indicators';
  const pointwise = await correlateTerms(job, joinSamples(...samples), points);
  const scales = samples.map((sample) => precisionsOf(job.engine.host, sample, points));
  const joint = scaleBothSides(await makeDefinite(job, pointwise, usualShrink(n)), scales.flat());
  const bases = samples.map(({ terms }, side): Basis => {
    return {
      n,
      terms,
      points,
      matrix: submatrix(pointwise, rowRange(side * leftSize, side * leftSize + terms.length)),
    };
  });
  const learnt: Learnt[] = [];
  for (const pairs of await findPairs(job, joint, { n, leftSize, count, penalties: penaltiesOf(plan), isRough })) {
    const scorers: Scorer[] = [];
    for (const [side, basis] of bases.entries()) {
      const weightsOf = (k: number): Float64Array =>
        Float64Array.from(scales[side], (scale, j) => scale * (pairs[k]?.weights[side][j] ?? 0));
      scorers.push(
        await buildScorer(
          job,
          basis,
          Array.from({ length: count }, (_, k) => weightsOf(k)),
        ),
      );
    }
    learnt.push({ pairs, scorers });
  }
  return learnt;
}

/** For each pair, the held-out scores of both sides as unit vectors. A pair's sign may differ between the folds. */
async function scoreHeldOut(
  samples: readonly Sample[],
  trials: readonly Trial<Learnt>[],
  count: number,
  score: (scorer: Scorer, rows: Rows) => Promise<Float64Array>,
): Promise<Float64Array[][]> {
  const sides: Float64Array[] = [];
  for (const [side, sample] of samples.entries()) {
    const parts: Float64Array[] = [];
    for (const { learnt, heldOut } of trials) parts.push(await score(learnt.scorers[side], pickRows(sample, heldOut)));
    sides.push(concatenate(parts));
  }
  return Array.from({ length: count }, (_, k) =>
    sides.map((scores) => normalised(scores.filter((_score, at) => at % count === k))),
  );
}

/** The penalty whose pairs are most alike in held-out rows, less the pairs that chance would explain. */
async function choosePenalty(
  job: Job,
  samples: readonly Sample[],
  learnt: readonly Learnt[],
  trials: readonly Trial<Learnt[]>[],
  count: number,
): Promise<Learnt> {
  const n = trials.reduce((sum, { heldOut }) => sum + heldOut.length, 0);
  let best = { place: 0, kept: 0, gain: 0 };
  for (const place of learnt.keys()) {
    const own = trials.map(({ learnt: all, heldOut }) => ({ learnt: all[place], heldOut }));
    const scores = await scoreHeldOut(samples, own, count, (scorer, rows) => roughScores(job, scorer, rows));
    const correlations = scores.map(([left, right]) => dot(left, right));
    const kept = [...correlations, 0].findIndex((r) => r * Math.sqrt(n) < LEAST_STANDARD_ERRORS);
    const gain = correlations.slice(0, kept).reduce((sum, r) => sum - n * Math.log(1 + 1e-9 - r * r), 0);
    if (gain > best.gain + LEAST_GAIN) best = { place, kept, gain };
  }
  const { pairs, scorers } = learnt[best.place];
  return { pairs: pairs.slice(0, best.kept), scorers: scorers.map((scorer) => keepOutputs(scorer, best.kept)) };
}

function warnOfPairs(job: Job, pairs: readonly Pair[], asked: number, strengths: readonly number[]): void {
  const weak = Array.from(pairs.keys()).filter((k) => strengths[k] < 2);
  if (weak.length > 0)
    job.warn(
      'weak-pair',
      `Pair ${listed(weak.map((k) => String(k + 1)))} has no clear correlation in held-out rows. Its weights may be chance.`,
    );
  if (pairs.length < asked)
    job.warn(
      'empty-pair',
      `From pair ${pairs.length + 1} on, no weights were worth their penalty: the blocks show no ${pairs.length > 0 ? 'further ' : ''}relation.`,
    );
  if (pairs.some(({ converged }) => !converged))
    job.warn(
      'not-converged',
      'A pair was still moving, as happens when two are equally strong. Ask for fewer `pairs`.',
    );
}

export async function fitBlocks(job: Job, blocks: readonly Block[], settings: CanonicalPlan): Promise<CanonicalModel> {
  const { folds, pairs: count } = settings;
  const samples: Sample[] = [];
  for (const block of blocks) samples.push(await readSample(job, block.table, block.settings));
  const { n } = samples[0];
  const sizes = samples.map(({ terms }) => terms.length);
  if (count > Math.min(...sizes))
    throw new OptionError(
      'bad-option',
      `One block has only ${counted(Math.min(...sizes), 'usable column')}. Lower \`pairs\` to that.`,
    );
  job.engine.checkFits(sizes[0] + sizes[1], n, SQUARES);
  const { model, trials } = await crossValidate<Learnt[], Learnt>(
    job,
    { n, folds, codes: codesOfSamples(...samples) },
    {
      learn: (part, rows) =>
        learnPairs(
          part,
          samples.map((sample) => resample(part.engine.host, sample, rows)),
          settings,
          rows.length < n,
        ),
      tune: async (part, learnt, findTrials) =>
        learnt.length === 1 ? learnt[0] : choosePenalty(part, samples, learnt, await findTrials(), count),
    },
  );
  const scores = await scoreHeldOut(
    samples,
    trials,
    count,
    async (scorer, rows) => (await expectScores(job, scorer, rows)).means,
  );
  warnOfPairs(
    job,
    model.pairs,
    count,
    scores.map(([first, second]) => dot(first, second) * Math.sqrt(n)),
  );
  // For unit vectors, half the squared distance is 1 minus the correlation.
  const [left, right] = scores[0];
  const errors = Array.from(plus(left, -1, right), (gap) =>
    dot(left, left) * dot(right, right) > 0 ? (n * gap * gap) / 2 : 1,
  );
  return {
    n,
    left: summariseColumns(samples[0]),
    right: summariseColumns(samples[1]),
    select: settings.lambda === undefined ? settings.select : null,
    pairs: scores.map(([first, second], k) => {
      const { correlation, lambdas } = model.pairs[k] ?? { correlation: 0, lambdas: [0, 0] };
      return {
        correlation,
        heldOutCorrelation: k < model.pairs.length ? dot(first, second) : 0,
        leftLambda: lambdas[0],
        rightLambda: lambdas[1],
      };
    }),
    validation: summariseErrors('one-minus-correlation', folds, errors, [1]),
    scorers: model.scorers,
  };
}
