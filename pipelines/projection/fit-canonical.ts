// Fits canonical pairs to two blocks, and measures them on held-out rows.
import { OptionError } from '../../kernels/errors.js';
import { submatrix } from '../../kernels/small-matrices.js';
import { concatenate, dot, normalised, plus } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { rowRange } from '../margins/entries.js';
import { expectScores } from '../scores/evaluate.js';
import { correlateTerms, makeDefinite, usualShrink } from '../scores/matrix.js';
import { type Scorer, buildScorer } from '../scores/scorer.js';
import {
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
import { counted } from '../wording.js';
import type { Block } from './blocks.js';
import { type Criterion, type Pair, findPairs } from './canonical-pairs.js';
import type { CanonicalModel } from './stored.js';

interface CanonicalPlan {
  readonly pairs: number;
  readonly select: Criterion;
  readonly lambda: number | undefined;
  readonly folds: number;
}

/** The matrices of all pairs that are in kernel memory at once. */
const SQUARES = 7;

interface Learnt {
  readonly pairs: readonly Pair[];
  readonly scorers: readonly Scorer[];
}

async function learnPairs(
  job: Job,
  samples: readonly Sample[],
  { pairs: count, select, lambda }: CanonicalPlan,
): Promise<Learnt> {
  const [n, leftSize] = [samples[0].n, samples[0].terms.length];
  const pointwise = await correlateTerms(job, joinSamples(...samples));
  const joint = await makeDefinite(job, pointwise, usualShrink(n));
  const pairs = await findPairs(job, joint, { n, leftSize, count, criterion: select, lambda });
  const scorers: Scorer[] = [];
  for (const [side, { terms }] of samples.entries()) {
    const matrix = submatrix(pointwise, rowRange(side * leftSize, side * leftSize + terms.length));
    const weights = Array.from({ length: count }, (_, k) => pairs[k]?.weights[side] ?? new Float64Array(terms.length));
    scorers.push(await buildScorer(job, { n, terms, matrix, allArePoints: false }, weights));
  }
  return { pairs, scorers };
}

/** For each pair, the held-out scores of both sides as unit vectors. A pair's sign may differ between the folds. */
async function scoreHeldOut(
  job: Job,
  samples: readonly Sample[],
  trials: readonly Trial<Learnt>[],
  count: number,
): Promise<Float64Array[][]> {
  const sides: Float64Array[] = [];
  for (const [side, sample] of samples.entries()) {
    const parts: Float64Array[] = [];
    for (const { learnt, heldOut } of trials)
      parts.push((await expectScores(job, learnt.scorers[side], pickRows(sample, heldOut))).means);
    sides.push(concatenate(parts));
  }
  return Array.from({ length: count }, (_, k) =>
    sides.map((scores) => normalised(scores.filter((_score, at) => at % count === k))),
  );
}

function warnOfPairs(job: Job, pairs: readonly Pair[], asked: number): void {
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
  const { model, trials } = await crossValidate<Learnt, Learnt>(
    job,
    { n, folds, codes: codesOfSamples(...samples) },
    {
      learn: (part, rows) =>
        learnPairs(
          part,
          samples.map((sample) => resample(part.engine.host, sample, rows)),
          settings,
        ),
      tune: async (_, learnt) => learnt,
    },
  );
  warnOfPairs(job, model.pairs, count);
  const scores = await scoreHeldOut(job, samples, trials, count);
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
    validation: summariseErrors('1 minus the correlation of the scores', folds, errors, [1]),
    scorers: model.scorers,
  };
}
