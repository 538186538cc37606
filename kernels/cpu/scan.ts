// Finds, reads and writes pairs in a symmetric matrix.
import type { Pairs } from '../contract.js';
import type { Pace } from '../pace.js';
import type { Grid } from './linear/grid.js';

export async function findPairs(pace: Pace, { data, rows: size }: Grid, low: number, high: number): Promise<Pairs> {
  const sources: number[] = [];
  const targets: number[] = [];
  for (let i = 0; i < size; i++) {
    if (pace.isDue) await pace.pause();
    for (let j = i + 1; j < size; j++) {
      const magnitude = Math.abs(data[i * size + j]);
      if (magnitude < low || magnitude > high) continue;
      sources.push(i);
      targets.push(j);
    }
  }
  return { sources: Int32Array.from(sources), targets: Int32Array.from(targets) };
}

export async function largestRatio(pace: Pace, { data, rows: size }: Grid, weights: Grid | null): Promise<number> {
  let largest = 0;
  for (let i = 0; i < size; i++) {
    if (pace.isDue) await pace.pause();
    for (let entry = i * size + i + 1; entry < (i + 1) * size; entry++) {
      const weight = weights === null ? 1 : weights.data[entry];
      if (weight > 0 && Math.abs(data[entry]) > largest * weight) largest = Math.abs(data[entry]) / weight;
    }
  }
  return largest;
}

export function readPairs({ data, rows: size }: Grid, { sources, targets }: Pairs): Float64Array {
  return Float64Array.from(sources, (j, pair) => data[j * size + targets[pair]]);
}

export function writePairs(matrix: Grid, { sources, targets }: Pairs, values: Float64Array): Grid {
  const { data, rows: size } = matrix;
  sources.forEach((j, pair) => (data[j * size + targets[pair]] = data[targets[pair] * size + j] = values[pair]));
  return matrix;
}
