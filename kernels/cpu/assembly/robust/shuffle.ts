// A column's robust correlation with independent copies of itself.
import { Stream, uniformAt } from '../random';
import { Doubles } from '../views';
import { sortIntoBuckets } from './buckets';
import { openRoom, shareRows } from './room';
import { ScatterPlan, correlationOf } from './statistics';

/**
 * Fills `rounds` estimates for a standardised column, or for `most` of its quantiles if it is longer. The copies are
 * rotations of a shuffle, which starts from the sorted values so that the order of the rows does not matter.
 */
export function robustShuffleTask(
  column: i32,
  scratch: usize,
  plan: ScatterPlan,
  source: Stream,
  data: Doubles,
  rows: i32,
  most: i32,
  rounds: i32,
  estimates: Doubles,
): void {
  const room = openRoom(scratch, rows);
  const values = room.first;
  const observed = shareRows(room, data.from(column * rows), data.from(column * rows), rows);
  estimates.from(column * rounds).clear(rounds);
  if (observed < 3) return;
  sortIntoBuckets(room, values, observed, 1);
  const count = min(observed, most);
  for (let i = 0; i < count; i++) values[i] = room.sorted[i32(((i + 0.5) * observed) / count)];

  // A rotation by more than half repeats the pairs of a shorter one.
  const lags = (count - 1) / 2;
  for (let round = 0, draw = 0; round < rounds; round++) {
    if (round % lags == 0) {
      for (let i = count - 1; i > 0; i--) {
        const other = i32(uniformAt(source, column, draw++) * (i + 1));
        const moved = values[i];
        values[i] = values[other];
        values[other] = moved;
      }
      values.from(count).copy(values, lags);
    }
    estimates[column * rounds + round] = correlationOf(room, plan, values, values.from(1 + (round % lags)), count);
  }
}
