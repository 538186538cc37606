// What makes a predictor doubtful: errors that are too large or too small, and holes that give the target away.
import type { Job } from '../job.js';
import { selectedColumns } from '../scores/read.js';
import { columnsOfTerms } from '../scores/terms.js';
import { average, standardErrorOf } from '../selection/validation.js';
import { listed, quote } from '../wording.js';
import { targetPoints } from './candidates.js';
import type { Problem } from './target.js';
import type { Rule } from './tune.js';

/** An error under this share of the baseline, in so many rows, is seldom honest. */
const SUSPECT = { share: 0.01, rows: 50 };
/** Holes must show both this correlation with the target, and so many standard errors. */
const TELLING = { correlation: 0.2, standardErrors: 4.5 };

export function warnOfErrors(
  job: Job,
  { scorer, target }: Rule,
  errors: readonly number[],
  baselines: readonly number[],
): void {
  const [strongest] = selectedColumns(scorer);
  if (strongest === undefined) return;
  const gains = errors.map((error, row) => baselines[row] - error);
  if (average(gains) <= standardErrorOf(gains)) {
    const problem = `In held-out rows, the model is not clearly better at ${quote(target.name)} than one guess for all.`;
    job.warn('weak-model', `${problem} Its weights may be chance.`, [target.name]);
  } else if (errors.length >= SUSPECT.rows && average(errors) < SUSPECT.share * average(baselines)) {
    const problem = `The model makes almost no errors, and rests most on ${quote(strongest)}.`;
    job.warn('near-copy', `${problem} If that column is derived from the target, \`drop\` it.`, [strongest]);
  }
}

export function warnOfTellingHoles(job: Job, { sample, target }: Problem): void {
  const points = targetPoints(job.engine.host, target);
  const least = Math.max(TELLING.correlation, TELLING.standardErrors / Math.sqrt(sample.n));
  const names = columnsOfTerms(sample.terms)
    .filter(({ name, missing }) => {
      const inHoles = missing > 0 ? points.filter((_, row) => Number.isNaN(sample.cellsOf(name)[row])) : [];
      return Math.abs(average(inHoles)) * Math.sqrt(inHoles.length / (sample.n - inHoles.length)) > least;
    })
    .map(({ name }) => name);
  if (names.length === 0) return;
  const problem = `Whether ${listed(names.map(quote))} is missing depends on the target, which the model does not use.`;
  job.warn(
    'telling-holes',
    `${problem} If the same will hold in new rows, add a column that marks those holes.`,
    names,
  );
}
