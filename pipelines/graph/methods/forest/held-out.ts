// Chooses the tuning constant and the penalty: each half of the rows in turn judges what the other half has learnt.
import { silenced } from '../../../job.js';
import { dealRows } from '../../../selection/folds.js';
import type { GraphRows } from '../../graph-data.js';
import { type Context, type Form, type Grower, type Growth, countEdges } from './form.js';
import { type Referee, openReferee } from './referee.js';
import { cellsByGroup, measureSamples } from './sample.js';

/** From one penalty to the next. */
const STEP = { fine: 0.9, costly: 0.8 };
/** An edge whose information is below this over the number of rows cannot earn its keep. */
const LEAST_GAIN = 0.25;
/** A costly search ends after so many penalties, or tuning constants, that score worse than the best. */
const PATIENCE = 3;
/** In nats. On a few rows a useless edge loses almost nothing, and would stay by luck. */
const EDGE_CHARGE = 0.5;
const ROUNDING = 1e-9;

export interface Trial {
  readonly lambda: number;
  /** -2 log-likelihood of a held-out row, less that under independence, with the charges. */
  readonly score: number;
}

export interface Verdict {
  readonly tuning: number;
  /** From the penalty that empties both halves down. */
  readonly trials: readonly Trial[];
}

interface Half {
  readonly grower: Grower;
  readonly referee: Referee;
}

const bestScore = (trials: readonly Trial[]): number => Math.min(...trials.map(({ score }) => score));

/** The middle of the best run of penalties, which is the safest to carry over to all rows. */
export function bestPlace(trials: readonly Trial[]): number {
  const goal = bestScore(trials) + ROUNDING;
  const first = trials.findIndex(({ score }) => score <= goal);
  const end = trials.findIndex(({ score }, place) => place > first && score > goal);
  return first === 0 ? 0 : Math.floor((first + (end < 0 ? trials.length : end) - 1) / 2);
}

async function walk(
  { job }: Context,
  form: Form,
  halves: readonly Half[],
  tuning: number,
  n: number,
): Promise<Trial[]> {
  const growths: Growth[] = [];
  for (const { grower } of halves) growths.push(await grower.grow(tuning));
  const top = Math.max(...growths.map(({ largestPenalty }) => largestPenalty));
  const step = form.isCostly ? STEP.costly : STEP.fine;
  const trials = [{ lambda: top, score: 0 }];
  for (let lambda = step * top, worse = 0; lambda > LEAST_GAIN / n; lambda *= step) {
    let score = 0;
    for (const [half, { referee }] of halves.entries()) {
      const structure = await growths[half].prune(lambda);
      if (structure === null) return trials;
      score += (2 * (EDGE_CHARGE * countEdges(structure) - (await referee(structure)))) / n;
    }
    if (score < bestScore(trials)) worse = 0;
    else if (score > trials.at(-1)!.score + ROUNDING) worse++;
    trials.push({ lambda, score });
    if (form.isCostly && worse >= PATIENCE) break;
    await job.breathe();
  }
  return trials;
}

async function openHalves(context: Context, form: Form, rows: GraphRows): Promise<Half[]> {
  const { job } = context;
  const strata = rows.groups ? Float64Array.from(rows.groups.codes) : undefined;
  const [first, second] = await dealRows(job, rows.cells.n, 2, { strata, origins: rows.origins });
  const parts = [await cellsByGroup(rows, first), await cellsByGroup(rows, second)];
  const halves: Half[] = [];
  for (const [half, part] of parts.entries()) {
    job.begin(`measuring the information in half ${half + 1} of the rows`);
    const samples = await measureSamples(job, part);
    const grower = await form.open({ ...context, job: silenced(job) }, samples);
    halves.push({ grower, referee: await openReferee(job, samples, parts[1 - half]) });
  }
  return halves;
}

export async function tune(context: Context, form: Form, rows: GraphRows): Promise<Verdict> {
  const halves = await openHalves(context, form, rows);
  const tunings = form.tunings(context.columns.length);
  let best: Verdict | undefined;
  let worse = 0;
  for (const [place, tuning] of tunings.entries()) {
    // The last constant is the other extreme of a form, so it always gets its turn.
    if (form.isCostly && worse >= PATIENCE && place < tunings.length - 1) continue;
    context.job.begin(
      `scoring held-out rows${tunings.length > 1 ? `, setting ${place + 1} of ${tunings.length}` : ''}`,
    );
    const trials = await walk(context, form, halves, tuning, rows.cells.n);
    const gain = best === undefined ? Infinity : bestScore(best.trials) - bestScore(trials);
    if (gain > ROUNDING) [best, worse] = [{ tuning, trials }, 0];
    else if (gain < -ROUNDING) worse++;
  }
  for (const { grower } of halves) grower.release?.();
  return best!;
}
