// Chooses among a method's candidates on held-out rows, and fits the link to the same rows.
import { concatenate, pickValues } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import type { ModelColumn } from '../margins/columns.js';
import { expectScores, roughScores } from '../scores/evaluate.js';
import { type Scorer, buildScorer, rescale } from '../scores/scorer.js';
import { FULL_REACH, type Standard, standardise } from '../scores/standard.js';
import { pickRows, resample, withMarginOf } from '../scores/terms.js';
import type { Study, Trial } from '../selection/nested.js';
import { quote } from '../wording.js';
import { type Candidate, type Candidates, type Method, NO_PENALTIES, type Penalties } from './candidates.js';
import type { Link } from './link.js';
import type { Screen } from './screen.js';
import type { Problem, Target } from './target.js';

/** A calibrated score, and the margin that turns it into a prediction. */
export interface Rule extends Penalties {
  readonly target: ModelColumn;
  readonly scorer: Scorer;
  readonly noise: number | null;
  /** If the score is the target's standardised value, and not its latent one. */
  readonly standard: Standard | null;
}

interface Learnt extends Candidates {
  readonly target: ModelColumn;
  /** For all candidates at once. */
  everyScorer?: Scorer;
}

const MOST_ROWS_PER_FOLD = 2000;
/** A candidate must gain this much on having no weights, and this much on a sparser one. */
const LEAST_GAIN = { first: 3, further: 0.1 };

function thin(rows: Int32Array): Int32Array {
  const count = Math.min(rows.length, MOST_ROWS_PER_FOLD);
  return new Int32Array(count).map((_, k) => rows[Math.floor((k * rows.length) / count)]);
}

/** The link's own loss deals with wild targets. Rows that leave the target no scale put them all at 0. */
function withWildKept(standard: Standard, values: Float64Array): Float64Array {
  const whole = { ...standard, reach: FULL_REACH, taming: 'clip' as const };
  return values.map((value) => standardise(whole, value) || 0);
}

function scorerOf(job: Job, { basis }: Candidates, some: readonly Candidate[]): Promise<Scorer> {
  return buildScorer(
    job,
    basis,
    some.flatMap(({ weights }) => weights),
    some.flatMap(({ offsets }) => offsets),
  );
}

/** The place of the best candidate, or null if none beats having no weights. */
async function choose(
  job: Job,
  { sample }: Problem,
  link: Link,
  truth: Target,
  trials: Trial<Learnt>[],
): Promise<number | null> {
  const parts: Float64Array[] = [];
  for (const { learnt, heldOut } of trials) {
    learnt.everyScorer ??= await scorerOf(job, learnt, learnt.list);
    parts.push(await roughScores(job, learnt.everyScorer, pickRows(sample, heldOut)));
  }
  const scores = concatenate(parts);
  const { list } = trials[0].learnt;
  const width = list[0].offsets.length;
  let best: { place: number | null; gain: number } = { place: null, gain: LEAST_GAIN.first - LEAST_GAIN.further };
  for (let place = 0; place < list.length; place++) {
    await job.breathe();
    const own = new Float64Array(scores.length / list.length).map(
      (_, at) => scores[(Math.floor(at / width) * list.length + place) * width + (at % width)],
    );
    const gain = await link.gain(job.engine.host, truth, own);
    if (gain > best.gain + LEAST_GAIN.further) best = { place, gain };
  }
  return best.place;
}

function withoutWeights(job: Job, { target, list, standard }: Learnt, link: Link): Rule {
  const problem = `No column predicts ${quote(target.name)} in held-out rows better than chance.`;
  job.warn('no-signal', `${problem} The model has no weights, and gives every row the same prediction.`, [target.name]);
  const scorer = { offsets: list[0].offsets.map(() => 0), points: 'all' as const, blocks: [] };
  return { target, scorer, noise: link.plainNoise, standard: standard ?? null, ...NO_PENALTIES };
}

export function studyOf(problem: Problem, screen: Screen, method: Method, link: Link): Study<Learnt, Rule> {
  async function learn(job: Job, rows: Int32Array): Promise<Learnt> {
    const { host } = job.engine;
    const values = pickValues(problem.target.values, rows);
    const target = { column: withMarginOf(host, problem.target.column, values), values };
    const terms = await screen(rows, method.screenFor(host, target));
    const sample = resample(host, { ...problem.sample, terms }, rows);
    return { target: target.column, ...(await method.candidates(job, { sample, target })) };
  }

  async function tune(job: Job, learnt: Learnt, findTrials: () => Promise<Trial<Learnt>[]>): Promise<Rule> {
    const trials = (await findTrials()).map((trial) => ({ ...trial, heldOut: thin(trial.heldOut) }));
    const values = concatenate(trials.map(({ heldOut }) => pickValues(problem.target.values, heldOut)));
    const standard = learnt.standard ?? null;
    const truth = { column: learnt.target, values: standard ? withWildKept(standard, values) : values };
    const place = learnt.list.length === 1 ? 0 : await choose(job, problem, link, truth, trials);
    if (place === null) return withoutWeights(job, learnt, link);

    const held = [];
    for (const { learnt: part, heldOut } of trials) {
      const own = await scorerOf(job, part, [part.list[place]]);
      held.push(link.read(own, await expectScores(job, own, pickRows(problem.sample, heldOut))));
    }
    const { slope, intercept, noise } = await link.calibrate(job.engine.host, truth, {
      means: concatenate(held.map(({ means }) => means)),
      variances: concatenate(held.map(({ variances }) => variances)),
    });
    const { lambda, covarianceLambda, bound, nonzeros, converged } = learnt.list[place];
    if (!converged) job.warn('not-converged', 'The solver stopped before it met its tolerance. Use larger penalties.');
    const scorer = rescale(await scorerOf(job, learnt, [learnt.list[place]]), slope, intercept);
    return { target: learnt.target, scorer, noise, standard, lambda, covarianceLambda, bound, nonzeros };
  }

  return { learn, tune };
}
