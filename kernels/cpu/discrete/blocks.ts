// Reading matrices of features block by block.
import type { Band, Moments, Regression } from '../../discrete.js';

export function widthOf(starts: Int32Array, term: number): number {
  return starts[term + 1] - starts[term];
}

function featuresOf(starts: Int32Array, term: number): number[] {
  return Array.from({ length: widthOf(starts, term) }, (_, i) => starts[term] + i);
}

/** The first term that a band has rows for. */
export function firstTermOf({ starts, shared }: Band): number {
  return starts.length - 1 - shared.length / (starts.length - 1);
}

/** Columns `from` to `to` of rows that are `stride` long. */
export function cutBlock(rows: Float64Array, stride: number, from: number, to: number): Float64Array {
  const [count, width] = [rows.length / stride, to - from];
  const block = new Float64Array(count * width);
  for (let r = 0; r < count; r++) for (let i = 0; i < width; i++) block[r * width + i] = rows[r * stride + from + i];
  return block;
}

/** The blocks of a column's rows that are not zero, its own apart. */
export function blocksInUse(rows: Float64Array, starts: Int32Array, column: number): Map<number, Float64Array> {
  const stride = starts[starts.length - 1];
  const blocks = new Map<number, Float64Array>();
  for (let term = 0; term + 1 < starts.length; term++) {
    let isUsed = false;
    for (let row = 0; row < rows.length; row += stride)
      for (let i = starts[term]; i < starts[term + 1]; i++) isUsed ||= rows[row + i] !== 0;
    if (isUsed && term !== column) blocks.set(term, cutBlock(rows, stride, starts[term], starts[term + 1]));
  }
  return blocks;
}

export function blockNorms(band: Band): Float64Array {
  const { starts, moments } = band;
  const [from, terms] = [firstTermOf(band), starts.length - 1];
  const squares = new Float64Array(band.shared.length);
  for (let g = from, entry = 0; g < terms; g++) {
    for (let i = starts[g]; i < starts[g + 1]; i++)
      for (let h = 0; h < terms; h++)
        for (let j = starts[h]; j < starts[h + 1]; j++) squares[(g - from) * terms + h] += moments[entry++] ** 2;
  }
  return squares.map(Math.sqrt);
}

function lossOf({ columns, products }: Moments, column: number, regression: Regression): number {
  const { starts, moments: band } = products[column] ?? columns;
  const [corner, size, width] = [columns.starts.at(-1)!, starts.at(-1)!, widthOf(starts, column)];
  const features = [column, ...regression.blocks.keys()].flatMap((term) => featuresOf(starts, term));
  const count = features.length;
  // Each row of `weights` makes one residual out of the features.
  const weights = new Float64Array(width * count);
  for (let r = 0; r < width; r++) {
    weights[r * count + r] = 1;
    let at = r * count + width;
    for (const block of regression.blocks.values())
      for (let length = block.length / width, i = 0; i < length; i++) weights[at++] = -block[r * length + i];
  }
  const [moments, images] = [new Float64Array(count), new Float64Array(width)];
  let loss = regression.logDeterminant;
  for (let a = 0; a < count; a++) {
    // An entry below the diagonal stands for its mirror image too.
    for (let b = 0; b <= a; b++) {
      const i = Math.max(features[a], features[b]);
      const j = Math.min(features[a], features[b]);
      moments[b] = (b < a ? 2 : 1) * (i < corner ? columns.moments[i * corner + j] : band[(i - corner) * size + j]);
    }
    for (let r = 0; r < width; r++) {
      let sum = 0;
      for (let b = 0; b <= a; b++) sum += weights[r * count + b] * moments[b];
      images[r] = sum;
    }
    for (let r = 0; r < width; r++)
      for (let c = 0; c < width; c++) loss += weights[r * count + a] * regression.precision[r * width + c] * images[c];
  }
  return loss;
}

export function misfitOn(moments: Moments, regressions: readonly Regression[]): number {
  return regressions.reduce((sum, regression, column) => sum + lossOf(moments, column, regression) / 2, 0);
}
