// The steps that look at one variable.
import { normalQuantile } from '../normal';
import { sortByKey, sortKey } from '../sort';
import { Doubles, Ints, Words } from '../views';
import { CELLS, CELL_WIDTH, cellOf, fillKernel, kernelAround } from './cells';

/** The first of the sorted keys that is not below `key`, or else the last. */
function findKey(keys: Words, count: i32, key: u64): i32 {
  let low = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Replaces the values of variable `task` by their scores. The scratch has 32 bytes a reference row, and the sort's counters. */
export function normalScoresTask(
  task: i32,
  keys: Words,
  reference: Doubles,
  referenceRows: i32,
  values: Doubles,
  rows: i32,
): void {
  const known = reference.from(task * referenceRows);
  let observed = 0;
  for (let row = 0; row < referenceRows; row++) if (!isNaN(known[row])) keys[observed++] = sortKey(known[row]);
  const spare = keys.from(2 * referenceRows);
  const unusedOrder = changetype<Ints>(keys.from(referenceRows));
  sortByKey(keys, unusedOrder, observed, spare, changetype<Ints>(keys.from(4 * referenceRows)));

  const scores = changetype<Doubles>(spare);
  for (let first = 0, end = 0; first < observed; first = end) {
    while (end < observed && keys[end] == keys[first]) end++;
    const score = normalQuantile(f64(first + end + 1) / f64(2 * (observed + 1)));
    for (let place = first; place < end; place++) scores[place] = score;
  }
  const cells = values.from(task * rows);
  for (let row = 0; row < rows; row++)
    cells[row] = observed == 0 || isNaN(cells[row]) ? NaN : scores[findKey(keys, observed, sortKey(cells[row]))];
}

/** The integral of the variance of one observation's kernel over its mean. The scratch has 3 CELLS doubles. */
export function freedomTask(
  task: i32,
  counts: Doubles,
  scores: Doubles,
  rows: i32,
  bandwidth: Doubles,
  freedoms: Doubles,
): void {
  const profile = counts.from(CELLS);
  fillKernel(profile, bandwidth[0]);
  counts.clear(CELLS);
  let observed = 0.0;
  for (let entry = task * rows; entry < (task + 1) * rows; entry++) {
    if (isNaN(scores[entry])) continue;
    counts[cellOf(scores[entry])] += 1;
    observed += 1;
  }
  let freedom = 0.0;
  for (let cell = 0; cell < CELLS; cell++) {
    const weights = kernelAround(profile, cell);
    let sum = 0.0;
    let squares = 0.0;
    for (let other = 0; other < CELLS; other++) {
      sum += counts[other] * weights[other];
      squares += counts[other] * weights[other] * weights[other];
    }
    if (sum > 0) freedom += squares / sum - sum / observed;
  }
  freedoms[task] = (max(0.0, freedom) * CELL_WIDTH) / (bandwidth[0] * Math.sqrt(2 * Math.PI));
}
