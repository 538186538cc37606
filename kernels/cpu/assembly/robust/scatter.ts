// The tasks of a robust scatter matrix. The data has a row for each column of the table, with NaN for holes.
import { tileColumn, tileRow } from '../tiles';
import { Doubles, Ints, isGiven } from '../views';
import { Room, openRoom, shareRows } from './room';
import {
  Method,
  ScatterPlan,
  correlationOf,
  deviationQuantile,
  medianOf,
  quantileScale,
  trimmedMean,
} from './statistics';

/** Infinite cells count as this, so that their differences are numbers. */
const LARGEST_CELL = 1e300;
/** In units of the scale. Products and their sums stay finite. */
const LARGEST_SCORE = 1e100;

function clamp(value: f64, limit: f64): f64 {
  return max(-limit, min(limit, value));
}

/** The mean, or the root mean square, of the values nearest to `centre`, measured from it. */
function trimmedMoment(room: Room, values: Doubles, count: i32, centre: f64, share: f64, isSquared: bool): f64 {
  const limit = deviationQuantile(room, values, count, centre, share, 1);
  if (limit == 0) return 0;
  for (let i = 0; i < count; i++) {
    const term = (values[i] - centre) / limit;
    room.formed[i] = isSquared ? term * term : term;
  }
  const mean = trimmedMean(room.formed, room.sorted, count, share, limit);
  return limit * (isSquared ? Math.sqrt(mean) : mean);
}

/** Finds a column's centre and its scale, which is `unit` for a standard normal, and standardises it in place. */
export function robustScaleTask(
  column: i32,
  scratch: usize,
  plan: ScatterPlan,
  unit: f64,
  data: Doubles,
  rows: i32,
  centres: Doubles,
  scales: Doubles,
  counts: Ints,
): void {
  const room = openRoom(scratch, rows);
  const cells = data.from(column * rows);
  const values = room.first;
  const count = shareRows(room, cells, cells, rows);
  for (let i = 0; i < count; i++) values[i] = clamp(values[i], LARGEST_CELL);
  let centre = count > 0 ? medianOf(room, values, count, 1) : 0;
  let scale = 0.0;
  if (count >= 2 && plan.method == Method.Trimmed) {
    // About the median, the products of two independent skewed columns would be far from 0 on average.
    centre += trimmedMoment(room, values, count, centre, plan.share, false);
    scale = trimmedMoment(room, values, count, centre, plan.share, true);
  } else if (count >= 2) {
    scale = quantileScale(room, plan, values, count, 1);
  }
  scale = max(scale, abs(centre)) < 1e-10 * LARGEST_CELL ? scale / unit : 0;
  centres[column] = centre == 0 ? 0 : centre;
  scales[column] = scale;
  counts[column] = count;
  for (let row = 0; row < rows; row++) {
    if (!isNaN(cells[row])) cells[row] = scale > 0 ? clamp((cells[row] - centre) / scale, LARGEST_SCORE) : 0;
  }
}

/** A run of `length` entries of the lower triangle. `shared` is absent for a table without holes. */
export function robustPairsTask(
  task: i32,
  scratch: usize,
  length: i32,
  plan: ScatterPlan,
  data: Doubles,
  rows: i32,
  size: i32,
  scales: Doubles,
  counts: Ints,
  correlations: Doubles,
  shared: Doubles,
): void {
  const room = openRoom(scratch, rows);
  for (let entry = task * length; entry < min((task + 1) * length, (size * (size + 1)) / 2); entry++) {
    const j = tileRow(entry);
    const k = tileColumn(entry);
    const isWhole = counts[j] == rows && counts[k] == rows;
    const count = isWhole ? rows : shareRows(room, data.from(j * rows), data.from(k * rows), rows);
    const first = isWhole ? data.from(j * rows) : room.first;
    const second = isWhole ? data.from(k * rows) : room.second;
    const hasEstimate = j != k && count >= 2 && scales[j] > 0 && scales[k] > 0;
    correlations[j * size + k] = hasEstimate ? correlationOf(room, plan, first, second, count) : f64(j == k);
    if (isGiven(shared)) shared[j * size + k] = count;
  }
}
