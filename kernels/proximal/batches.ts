// Lays the components of a problem out as stacks of equal squares, so that a device can solve many at once.
import type { Pairs, SparseSymmetric } from '../contract.js';
import { FORBIDDEN } from './rules.js';

/** Components up to this size cost a GPU the same, so they share a batch. */
const SMALL = 16;

export interface FitRequest {
  readonly lambda: number;
  /** The only pairs that may be nonzero, or null for all. */
  readonly graph: Pairs | null;
  /** The diagonal of the covariance. */
  readonly variances: Float64Array;
}

/** Values at row-major positions in a batch. */
export interface Entries {
  readonly positions: number[];
  readonly values: number[];
}

export interface Batch {
  readonly shape: readonly [count: number, size: number, size: number];
  /** The variable in each place of each square, or -1 for padding, where the target is 0. */
  readonly members: Int32Array;
  /** The penalty wherever `penalties` has none. If `isWeighted`, the problem's weights multiply it. */
  readonly lambda: number;
  readonly isWeighted: boolean;
  readonly penalties: Entries;
  /** Positive definite. */
  readonly start: Entries;
}

/** Pads no component to more than twice its size, unless it is small. */
export function groupBySize(components: readonly Int32Array[]): Int32Array[][] {
  const groups: Int32Array[][] = [];
  for (const component of components.toSorted((a, b) => b.length - a.length)) {
    const largest = groups.at(-1)?.[0].length ?? Infinity;
    if (largest <= SMALL || 2 * component.length > largest) groups.at(-1)!.push(component);
    else groups.push([component]);
  }
  return groups;
}

export function layOut(group: readonly Int32Array[], request: FitRequest, previous: SparseSymmetric): Batch {
  const { lambda, graph, variances } = request;
  const size = group[0].length;
  const members = new Int32Array(group.length * size).fill(-1);
  group.forEach((component, square) => members.set(component, square * size));
  const places = new Int32Array(variances.length).fill(-1);
  members.forEach((member, place) => member >= 0 && (places[member] = place));
  const squareOf = (variable: number): number => Math.floor(places[variable] / size);
  const isInside = (j: number, k: number): boolean => places[j] >= 0 && squareOf(j) === squareOf(k);
  const positionOf = (j: number, k: number): number => places[j] * size + (places[k] % size);
  const putPair = (entries: Entries, j: number, k: number, value: number): void => {
    entries.positions.push(positionOf(j, k), positionOf(k, j));
    entries.values.push(value, value);
  };

  const penalties: Entries = { positions: [], values: [] };
  graph?.sources.forEach((j, e) => isInside(j, graph.targets[e]) && putPair(penalties, j, graph.targets[e], 0));
  const allowed = graph && new Set(penalties.positions);

  const start: Entries = { positions: [], values: [] };
  const diagonal = previous.diagonal.slice();
  previous.values.forEach((value, e) => {
    const [j, k] = [previous.sources[e], previous.targets[e]];
    if (!isInside(j, k)) return;
    if (allowed?.has(positionOf(j, k)) ?? true) return putPair(start, j, k, value);
    // Moving a dropped entry onto the diagonal keeps the matrix positive definite (Ajiz and Jennings 1984).
    diagonal[j] += Math.abs(value);
    diagonal[k] += Math.abs(value);
  });

  // The diagonal is positive, so its penalty simply raises the target to the variance. For padding that is from 0 to 1.
  members.forEach((member, place) => {
    for (const entries of [penalties, start]) entries.positions.push(place * size + (place % size));
    penalties.values.push(member < 0 ? 1 : variances[member] - 1);
    start.values.push(member < 0 ? 1 : diagonal[member]);
  });
  const usual = graph ? { lambda: FORBIDDEN, isWeighted: false } : { lambda, isWeighted: true };
  return { shape: [group.length, size, size], members, ...usual, penalties, start };
}
