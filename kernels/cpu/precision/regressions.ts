// The host's side of Regressions in assembly/precision/regressions.ts.
import type { SparseSymmetric } from '../../contract.js';
import type { Grid } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';

export interface Regressions {
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
  readonly coefficients: Float64Array;
  readonly variances: Float64Array;
  readonly record: Int32Array;
}

export function newRegressions(
  space: Workspace,
  starts: Int32Array,
  entries: number,
  variances: Float64Array,
): Regressions {
  const neighbours = space.ints(entries);
  const coefficients = space.doubles(entries);
  return {
    starts,
    neighbours,
    coefficients,
    variances,
    record: space.record([starts, neighbours, coefficients, variances]),
  };
}

/** Turns counts, stored one place further on, into where each list starts. Returns their total. */
export function accumulate(starts: Int32Array): number {
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  return starts[starts.length - 1];
}

/** The regressions that a precision matrix implies among `members`. `positions` holds their places, or -1. */
export function regressionsOf(
  space: Workspace,
  precision: SparseSymmetric,
  members: Int32Array,
  positions: Int32Array,
): Regressions {
  const { sources, targets, values, diagonal } = precision;
  const isInside = (edge: number): boolean => positions[sources[edge]] >= 0 && positions[targets[edge]] >= 0;
  const starts = space.ints(members.length + 1).fill(0);
  for (let edge = 0; edge < sources.length; edge++) {
    if (!isInside(edge)) continue;
    starts[positions[sources[edge]] + 1]++;
    starts[positions[targets[edge]] + 1]++;
  }
  const variances = space.doublesFrom(Array.from(members, (member) => 1 / diagonal[member]));
  const regressions = newRegressions(space, starts, accumulate(starts), variances);
  const cursors = starts.slice();
  const append = (column: number, neighbour: number, value: number): void => {
    regressions.neighbours[cursors[column]] = neighbour;
    regressions.coefficients[cursors[column]++] = -value * variances[column];
  };
  for (let edge = 0; edge < sources.length; edge++) {
    if (!isInside(edge)) continue;
    append(positions[sources[edge]], positions[targets[edge]], values[edge]);
    append(positions[targets[edge]], positions[sources[edge]], values[edge]);
  }
  return regressions;
}

/** Columns that can be worked on at once, because none is a neighbour of another. */
export interface Batch {
  readonly columns: Int32Array;
  /** The same from the highest degree down, so that threads finish together. */
  readonly largestFirst: Int32Array;
  /** The sum of their degrees, and of the squares of those. */
  readonly degrees: number;
  readonly squaredDegrees: number;
  readonly mostDegree: number;
}

/** Groups the columns by their batch number, leaving out those with a negative one. */
export function batchesOf(space: Workspace, { starts }: Regressions, batchOf: Int32Array): Batch[] {
  const lists: number[][] = [];
  batchOf.forEach((batch, column) => batch >= 0 && (lists[batch] ??= []).push(column));
  const degreeOf = (column: number): number => starts[column + 1] - starts[column];
  const storage = space.ints(2 * batchOf.length);
  let used = 0;
  return lists.map((list) => {
    const columns = storage.subarray(used, (used += list.length));
    const largestFirst = storage.subarray(used, (used += list.length));
    const batch = { columns, largestFirst, degrees: 0, squaredDegrees: 0, mostDegree: 0 };
    columns.set(list);
    largestFirst.set(list.toSorted((a, b) => degreeOf(b) - degreeOf(a)));
    for (const column of list) {
      const degree = degreeOf(column);
      batch.degrees += degree;
      batch.squaredDegrees += degree * degree;
      batch.mostDegree = Math.max(batch.mostDegree, degree);
    }
    return batch;
  });
}

const SPREAD_TASKS = 8;

/** Completes the covariance after the rows of a batch were rewritten. */
export function spreadBatch(space: Workspace, regressions: Regressions, batch: Batch, covariance: Grid): Promise<void> {
  const { data, rows: size } = covariance;
  const count = batch.columns.length;
  const bands = space.call('bandCount', size);
  const bandsPerTask = Math.min(16, Math.ceil(bands / SPREAD_TASKS));
  const plan = { tasks: Math.ceil(bands / bandsPerTask), cost: count * (size + 0.3 * batch.degrees) };
  return space.run('spreadBatchTask', plan, regressions.record, batch.columns, count, data, size, bandsPerTask);
}
