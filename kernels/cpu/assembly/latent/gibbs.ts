// Gibbs sampling of a Gaussian in a box (Geweke 1991). The missing coordinates are integrated out during the sweeps and
// drawn exactly afterwards, so they do not slow the chain.
import { normalQuantile } from '../normal';
import { Stream, uniformAt } from '../random';
import { addScaled } from '../vectors';
import { Doubles } from '../views';
import { Boxes } from './boxes';
import {
  Strip,
  arrange,
  centreBlock,
  conditionalMean,
  conditionalVariance,
  eliminate,
  move,
  placeStrip,
} from './strip';
import { truncatedQuantile } from './truncated';

function highestBelow(strip: Strip, boxes: Boxes, row: i32, mean: Doubles, rival: i32): f64 {
  let highest = -Infinity;
  for (let cell = boxes.starts[row]; cell < boxes.starts[row + 1]; cell++) {
    const j = boxes.coordinates[cell];
    if (boxes.links[cell] == rival) highest = max(highest, mean[j] + strip.values[j]);
  }
  return highest;
}

function sweepRow(strip: Strip, boxes: Boxes, row: i32, mean: Doubles, stream: Stream, sweep: i32): void {
  for (let column = strip.height; column < strip.width; column++) {
    const j = strip.order[column];
    const cell = strip.cells[j];
    const rival = cell < 0 ? -1 : boxes.links[cell];
    const low = cell < 0 ? highestBelow(strip, boxes, row, mean, j) : boxes.lows[cell];
    const high = cell < 0 ? Infinity : rival < 0 ? boxes.highs[cell] : mean[rival] + strip.values[rival];
    const variance = strip.spare[column];
    const centre = conditionalMean(strip, column, variance);
    const share = uniformAt(stream, row, sweep * strip.size + j);
    move(strip, column, truncatedQuantile(centre, variance, low - mean[j], high - mean[j], share));
  }
}

export function gibbsTask(
  task: i32,
  scratch: usize,
  boxes: Boxes,
  mean: Doubles,
  precision: Doubles,
  stream: Stream,
  draws: i32,
  warmUp: i32,
  spacing: i32,
  rowsPerTask: i32,
  rows: i32,
  result: Doubles,
): void {
  const size = boxes.size;
  const strip = placeStrip(scratch, size, precision);
  const noise = strip.spare.from(size);
  const root = strip.spare.from(4 * size);
  for (let row = task * rowsPerTask; row < min(rows, (task + 1) * rowsPerTask); row++) {
    arrange(strip, boxes, row, mean, false);
    eliminate(strip, root);
    centreBlock(strip);
    const height = strip.height;
    for (let column = height; column < strip.width; column++) strip.spare[column] = conditionalVariance(strip, column);
    for (let draw = 0, sweep = 0; draw < draws; draw++) {
      while (sweep < warmUp + (draw + 1) * spacing) sweepRow(strip, boxes, row, mean, stream, sweep++);
      noise.clear(height);
      for (let k = 0; k < height; k++) {
        const shock = normalQuantile(uniformAt(stream, row, (sweep - 1) * size + strip.order[k]));
        addScaled(noise, shock, root.from(k * height), k + 1);
      }
      const drawn = result.from((row * draws + draw) * size);
      for (let j = 0; j < size; j++) drawn[j] = mean[j] + strip.values[j];
      for (let i = 0; i < height; i++) drawn[strip.order[i]] += noise[i];
    }
  }
}
