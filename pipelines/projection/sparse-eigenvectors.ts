// Three ways to a sparse leading eigenvector, as Han and Liu (2014) use them. Each is one step, to be repeated.
import type { Gram } from '../../kernels/host.js';
import { dot, extremeOf, normalised, plus } from '../../kernels/small-vectors.js';
import { placesOfLargest } from '../../kernels/sparse-quadratic.js';
import { logSpaced } from '../graph/penalty.js';

export interface Operator extends Gram {
  /** Adding this multiple of the identity makes it about semidefinite, so that a power step ascends. */
  readonly shift: number;
}

export interface SparseSolver {
  /** The option that fixes its setting. */
  readonly option: 'nonzeros' | 'bound' | 'lambda';
  readonly needsDefinite: boolean;
  /** From the densest to the sparsest. */
  settings(size: number): number[];
  isDenser(setting: number, other: number): boolean;
  step(operator: Operator, vector: Float64Array, setting: number): Promise<Float64Array>;
}

const GROWTH = 1.25;
const ELASTIC_RIDGE = 1;

function shrinkingCounts(size: number): number[] {
  const counts = [1];
  while (counts[0] < size) counts.unshift(Math.min(size, Math.max(counts[0] + 1, Math.floor(GROWTH * counts[0]))));
  return counts;
}

function powerStep(operator: Operator, vector: Float64Array): Float64Array {
  return plus(operator.times(vector), operator.shift, vector);
}

function keepLargest(vector: Float64Array, count: number): Float64Array {
  if (count >= vector.length) return vector;
  const kept = new Float64Array(vector.length);
  for (const j of placesOfLargest(vector, count)) kept[j] = vector[j];
  return kept;
}

/** Soft thresholding, just so far that the absolute entries of the unit vector sum to `bound`. */
function shrinkToBound(vector: Float64Array, bound: number): Float64Array {
  const sizes = vector.map(Math.abs).toSorted().toReversed();
  let [sum, squares] = [0, 0];
  for (let count = 1; count <= sizes.length; count++) {
    sum += sizes[count - 1];
    squares += sizes[count - 1] ** 2;
    if (count <= bound * bound) continue;
    const scatter = Math.max(0, squares - (sum * sum) / count);
    const level = (sum - bound * Math.sqrt((count * scatter) / (count - bound * bound))) / count;
    if (level < (sizes[count] ?? 0)) continue;
    // No threshold parts entries that tie for the greatest.
    if (level > (1 - 1e-9) * sizes[0]) return keepLargest(vector, Math.floor(bound * bound));
    return vector.map((entry) => (Math.abs(entry) > (1 + 1e-12) * level ? entry - Math.sign(entry) * level : 0));
  }
  return vector;
}

export const SPARSE_SOLVERS = {
  /** Yuan and Zhang (2013). */
  'truncated-power': {
    option: 'nonzeros',
    needsDefinite: false,
    settings: shrinkingCounts,
    isDenser: (setting, other) => setting > other,
    step: async (operator, vector, count) => keepLargest(powerStep(operator, vector), count),
  },
  /** Witten, Tibshirani and Hastie (2009). */
  pmd: {
    option: 'bound',
    needsDefinite: false,
    settings: (size) => shrinkingCounts(size).map(Math.sqrt),
    isDenser: (setting, other) => setting > other,
    step: async (operator, vector, bound) => shrinkToBound(powerStep(operator, vector), bound),
  },
  /** Zou, Hastie and Tibshirani (2006). The penalty is a share of the one that leaves no weight. */
  'elastic-net': {
    option: 'lambda',
    needsDefinite: true,
    settings: () => [0, ...logSpaced(0.9, 16, 0.03).toReversed()],
    isDenser: (setting, other) => setting < other,
    async step(operator, vector, share) {
      const target = operator.times(normalised(operator.times(vector)));
      const start = normalised(
        vector,
        (dot(vector, operator.times(vector)) + ELASTIC_RIDGE) ** 2 / dot(vector, target) ** 2,
      );
      const options = { start, ridge: ELASTIC_RIDGE, tolerance: 1e-8 };
      return (await operator.lassoPath(target, [share * Math.abs(extremeOf(target))], options))[0].coefficients;
    },
  },
} satisfies Record<string, SparseSolver>;
