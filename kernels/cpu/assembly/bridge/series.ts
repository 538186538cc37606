import { Doubles, recordAt } from '../views';
import { expandMargin, termCount } from './hermite';
import { Margin, findCuts, signVariance, tieProbability } from './margin';

/** A column's factor in the variance of an estimate at r = 0, by the delta method. */
export function noiseFactor(margin: Margin, terms: Doubles): f64 {
  return terms[0] > 0 ? (2 * signVariance(margin)) / (terms[0] * terms[0]) : 1;
}

/** For a device that sums the series itself: a column's terms, its probability of no tie, and its noise factor. */
export function seriesTask(
  column: i32,
  scratch: Doubles,
  margins: Margin,
  degree: i32,
  table: Doubles,
  untied: Doubles,
  noise: Doubles,
): void {
  const margin = recordAt(margins, column);
  const terms = table.from(column * termCount(degree));
  findCuts(margin);
  expandMargin(margin, degree, terms, scratch);
  untied[column] = 1 - tieProbability(margin);
  noise[column] = noiseFactor(margin, terms);
}
