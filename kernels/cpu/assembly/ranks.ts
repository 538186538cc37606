import { normalQuantile } from './normal';
import { sortByKey, sortKey } from './sort';
import { Doubles, Ints, Words, recordAt } from './views';

export const MISSING = -1;

/** A column in rank form. The host sets the addresses, in this order, and `rankTask` the rest. */
@unmanaged
export class RankedColumn {
  /** The level of each row, from 0 for the lowest value, or MISSING. */
  codes: Ints;
  /** The observed rows in ascending order of value. */
  order: Ints;
  /** Where each level starts in that order, and then where the last one ends. */
  starts: Ints;
  observed: i32;
  levels: i32;
  /** Keeps the next field aligned. */
  padding: i32;
  tiedPairs: f64;

  count(level: i32): i32 {
    return this.starts[level + 1] - this.starts[level];
  }
}

/** Ranks column `task` of `values`, which lies column after column with NaN for holes. */
export function rankTask(task: i32, keys: Words, values: Doubles, rows: i32, columns: RankedColumn): void {
  const column = recordAt(columns, task);
  const cells = values.from(task * rows);
  const codes = column.codes;
  const order = column.order;
  const starts = column.starts;
  let observed = 0;
  for (let row = 0; row < rows; row++) {
    codes[row] = MISSING;
    keys[observed] = sortKey(cells[row]);
    order[observed] = row;
    observed += i32(!isNaN(cells[row]));
  }
  sortByKey(keys, order, observed, keys.from(rows), changetype<Ints>(keys.from(3 * rows)));

  let level = -1;
  let run = 0;
  let tiedPairs: i64 = 0;
  for (let i = 0; i < observed; i++) {
    const isNew = i == 0 || keys[i] != keys[i - 1];
    level += i32(isNew);
    run = isNew ? 0 : run;
    tiedPairs += run;
    starts[level] = i - run++;
    codes[order[i]] = level;
  }
  starts[level + 1] = observed;
  column.observed = observed;
  column.levels = level + 1;
  column.tiedPairs = f64(tiedPairs);
}

/** Writes a column's mid-ranks as shares of its observed rows, or their Winsorised normal scores (Liu et al. 2009). */
export function scoreTask(
  task: i32,
  byLevel: Doubles,
  columns: RankedColumn,
  rows: i32,
  normal: bool,
  scores: Doubles,
): void {
  const column = recordAt(columns, task);
  const observed = f64(column.observed);
  const least = min(0.5, 1 / (4 * Math.pow(observed, 0.25) * Math.sqrt(Math.PI * Math.log(observed))));
  for (let level = 0; level < column.levels; level++) {
    const share = (column.starts[level] + 0.5 * (column.count(level) + 1)) / observed;
    byLevel[level] = normal ? normalQuantile(min(max(share, least), 1 - least)) : share;
  }
  const target = scores.from(task * rows);
  for (let row = 0; row < rows; row++) {
    const code = column.codes[row];
    target[row] = code == MISSING ? NaN : byLevel[code];
  }
}
