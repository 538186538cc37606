// The E-step of the Gaussian copula (Zhao 2022, section 2.4), with expectation propagation for the joint cells.
import { addScaled, dot } from '../vectors';
import { Doubles } from '../views';
import { Boxes, JOINT, LEAST_VARIANCE_SHARE } from './boxes';
import {
  Strip,
  addOuter,
  arrange,
  centreBlock,
  conditionalMean,
  conditionalVariance,
  eliminate,
  move,
  placeStrip,
} from './strip';
import { truncatedMoments } from './truncated';

/** Replaces the Gaussian that stands in for a joint cell. `site` holds its precision and its precision times its mean. */
function refineSite(strip: Strip, boxes: Boxes, column: i32, mean: Doubles, site: Doubles): void {
  const j = strip.order[column];
  const cell = strip.cells[j];
  const rival = boxes.links[cell];
  const direction = strip.across;
  for (let c = 0; c < strip.stride; c += 2) direction.setPair(c, strip.row(column).pair(c));
  let variance = direction[column];
  let value = strip.values[j];
  let origin = mean[j];
  if (rival != JOINT) {
    addScaled(direction, -1, strip.row(strip.columns[rival]), strip.width);
    variance = direction[column] - direction[strip.columns[rival]];
    value -= strip.values[rival];
    origin -= mean[rival];
  }
  const cavityVariance = 1 / max(1 / variance - site[0], (0.5 * LEAST_VARIANCE_SHARE) / variance);
  const cavityMean = cavityVariance * (value / variance - site[1]);
  const moments = truncatedMoments(cavityMean, cavityVariance, boxes.lows[cell] - origin, boxes.highs[cell] - origin);
  const newValue = f64x2.extract_lane(moments, 0);
  const newVariance = max(f64x2.extract_lane(moments, 1), LEAST_VARIANCE_SHARE * cavityVariance);
  site[0] += 1 / newVariance - 1 / variance;
  site[1] += newValue / newVariance - value / variance;
  const narrowing = (variance - newVariance) / (variance * variance);
  const step = (newValue - value) / variance;
  for (let i = 0; i < strip.height; i++) {
    strip.down[i] = -narrowing * direction[i];
    strip.values[strip.order[i]] += step * direction[i];
  }
  addOuter(strip);
}

/** Returns the variances of the moving columns, in their order. */
function solveRow(strip: Strip, boxes: Boxes, row: i32, mean: Doubles, sweeps: i32): Doubles {
  arrange(strip, boxes, row, mean, true);
  eliminate(strip, changetype<Doubles>(0));
  centreBlock(strip);
  const height = strip.height;
  const variances = strip.spare;
  const sites = strip.spare.from(strip.size);
  sites.clear(2 * height);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let column = 0; column < height; column++) {
      if (strip.cells[strip.order[column]] >= 0) refineSite(strip, boxes, column, mean, sites.from(2 * column));
    }
    for (let column = height; column < strip.width; column++) {
      const j = strip.order[column];
      const cell = strip.cells[j];
      const variance = conditionalVariance(strip, column);
      const centre = conditionalMean(strip, column, variance);
      const moments = truncatedMoments(centre, variance, boxes.lows[cell] - mean[j], boxes.highs[cell] - mean[j]);
      move(strip, column, f64x2.extract_lane(moments, 0));
      variances[column - height] = f64x2.extract_lane(moments, 1);
    }
  }
  return variances;
}

/** Row i of K times the variances. */
function spreadOf(strip: Strip, i: i32, variances: Doubles): Doubles {
  const slopes = strip.row(i).from(strip.height);
  for (let g = 0; g < strip.width - strip.height; g++) strip.across[g] = slopes[g] * variances[g];
  return strip.across;
}

/** A product of two coordinates goes twice into one of its two entries. The row after the square has the sums. */
function addMoments(strip: Strip, variances: Doubles, totals: Doubles): void {
  const size = strip.size;
  const height = strip.height;
  const moving = strip.width - height;
  const values = strip.values;
  addScaled(totals.from(size * size), 1, values, size);
  for (let j = 0; j < size; j++) {
    addScaled(totals.from(j * size), 2 * values[j], values, j);
    totals[j * size + j] += values[j] * values[j];
  }
  for (let g = 0; g < moving; g++) totals[strip.order[height + g] * (size + 1)] += variances[g];
  for (let i = 0; i < height; i++) {
    const target = totals.from(strip.order[i] * size);
    const spread = spreadOf(strip, i, variances);
    for (let g = 0; g < moving; g++) target[strip.order[height + g]] -= 2 * spread[g];
    for (let c = 0; c <= i; c++)
      target[strip.order[c]] += (c == i ? 1 : 2) * (strip.row(i)[c] + dot(spread, strip.row(c).from(height), moving));
  }
}

/** Each task adds its rows to totals of its own. */
export function latentMomentsTask(
  task: i32,
  scratch: usize,
  boxes: Boxes,
  mean: Doubles,
  precision: Doubles,
  sweeps: i32,
  firstRow: i32,
  rowsPerTask: i32,
  rows: i32,
  totals: Doubles,
): void {
  const size = boxes.size;
  const strip = placeStrip(scratch, size, precision);
  const first = firstRow + task * rowsPerTask;
  for (let row = first; row < min(rows, first + rowsPerTask); row++)
    addMoments(strip, solveRow(strip, boxes, row, mean, sweeps), totals.from(task * size * (size + 1)));
}

export function latentPosteriorTask(
  task: i32,
  scratch: usize,
  boxes: Boxes,
  mean: Doubles,
  precision: Doubles,
  sweeps: i32,
  rowsPerTask: i32,
  rows: i32,
  means: Doubles,
  variances: Doubles,
): void {
  const size = boxes.size;
  const strip = placeStrip(scratch, size, precision);
  for (let row = task * rowsPerTask; row < min(rows, (task + 1) * rowsPerTask); row++) {
    const ofMoving = solveRow(strip, boxes, row, mean, sweeps);
    const height = strip.height;
    const moving = strip.width - height;
    const ofRow = variances.from(row * size);
    ofRow.clear(size);
    for (let j = 0; j < size; j++) means[row * size + j] = mean[j] + strip.values[j];
    for (let g = 0; g < moving; g++) ofRow[strip.order[height + g]] = ofMoving[g];
    for (let i = 0; i < height; i++)
      ofRow[strip.order[i]] = strip.row(i)[i] + dot(spreadOf(strip, i, ofMoving), strip.row(i).from(height), moving);
  }
}
