// Lays out the records of assembly/score-matching/working-set.ts.
import type { Pairs } from '../../contract.js';
import { keysOfPairs } from '../../pairs.js';
import type { ScoreParameters } from '../../score-matching.js';
import type { Workspace } from '../runtime/workspace.js';

/** Keeps a flat pair from a division by zero. Descent treats it as a proximal term, so the minimum stays where it is. */
const LEAST_CURVATURE = 1e-10;

/** The Gram matrices of all columns, of which only some rows are ever held. */
export interface Blocks {
  readonly size: number;
  readonly terms: number;
  readonly owns: number;
  readonly record: Int32Array;
  /** For each end of each pair, the address of its rows, one for each term. `columns` has two entries a pair. */
  findRows(columns: Int32Array): Promise<ArrayLike<number>>;
}

export interface Adjacency {
  /** The two columns of each pair. */
  readonly columns: Int32Array;
  /** Places in `columns`, grouped by column, and where each column's begin. */
  readonly ends: Int32Array;
  readonly starts: Int32Array;
}

export function adjacencyOf({ sources, targets }: Pairs, size: number): Adjacency {
  const columns = new Int32Array(2 * sources.length).map((_, end) => (end & 1 ? targets : sources)[end >> 1]);
  const starts = new Int32Array(size + 1);
  for (const column of columns) starts[column + 1]++;
  for (let column = 0; column < size; column++) starts[column + 1] += starts[column];
  const next = starts.slice();
  const ends = new Int32Array(columns.length);
  columns.forEach((column, end) => (ends[next[column]++] = end));
  return { columns, ends, starts };
}

export interface WorkingSet {
  readonly record: Int32Array;
  /** Two lanes for each pair. */
  readonly values: Float64Array;
  readonly curvatures: Float64Array;
  /** Gathers the Gram matrices and the gradient. Only descent needs them. */
  prepare(multiplier: number): Promise<void>;
  /** The Gram matrices times the direction. */
  multiply(): Promise<void>;
}

/** Two lanes for each pair of `graph`, from the values that `start` has for it. */
export function spreadValues(graph: Pairs, start: Omit<ScoreParameters, 'own'>, { size, terms }: Blocks): Float64Array {
  const lanes = new Float64Array(2 * graph.sources.length);
  const known = keysOfPairs(start, size);
  let at = 0;
  keysOfPairs(graph, size).forEach((key, e) => {
    while (known[at] < key) at++;
    if (known[at] === key)
      for (let term = 0; term < terms; term++) lanes[2 * e + term] = start.values[at * terms + term];
  });
  return lanes;
}

export async function placeWorkingSet(
  space: Workspace,
  blocks: Blocks,
  graph: Pairs,
  startValues: Float64Array,
  penalties: Float64Array,
): Promise<WorkingSet> {
  const { size, terms } = blocks;
  const count = graph.sources.length;
  const { columns, ends, starts: endStarts } = adjacencyOf(graph, size);
  const addresses = await blocks.findRows(columns);
  const starts = endStarts.map((place) => terms * place);
  const slotsOf = (column: number): number => starts[column + 1] - starts[column];
  const gramStarts = [0];
  for (let column = 0; column < size; column++) gramStarts.push(gramStarts[column] + slotsOf(column) ** 2);
  const grams = space.doubles(gramStarts[size]);

  const [rows, entries, lanes] = [0, 1, 2].map(() => space.ints(starts[size]));
  const slots = space.ints(2 * count);
  ends.forEach((end, place) => {
    slots[end] = terms * place;
    for (let term = 0; term < terms; term++) {
      rows[terms * place + term] = addresses[end] + 8 * term * terms * size;
      entries[terms * place + term] = term * size + columns[end ^ 1];
      lanes[terms * place + term] = (end & ~1) + term;
    }
  });
  const [linear, gradients, images] = [0, 1, 2].map(() => space.doubles(starts[size]));
  const [values, direction, step, downhill] = [0, 1, 2, 3].map(() => space.doubles(2 * count));
  const curvatures = space.doubles(3 * count);
  values.set(startValues);
  const byColumn = [space.intsFrom(starts), space.intsFrom(gramStarts), grams];
  const bySlot = [rows, entries, lanes, linear, gradients, images];
  const byPair = [space.intsFrom(columns), slots, space.doublesFrom(penalties), space.ints(count)];
  const state = [values, direction, step, downhill, curvatures];
  const record = space.record([blocks.record, count, ...byColumn, ...bySlot, ...byPair, ...state]);

  const plan = { tasks: size, cost: 0.4 * grams.length + 20 * size, scratchBytes: 16 * terms * size };
  const multiply = (): Promise<void> => space.run('scoreProductTask', plan, record);
  function measureCurvatures(): void {
    for (let e = 0; e < count; e++) {
      curvatures[3 * e] = LEAST_CURVATURE;
      curvatures[3 * e + 1] = 0;
      curvatures[3 * e + 2] = terms === 1 ? 1 : LEAST_CURVATURE;
    }
    columns.forEach((column, end) => {
      const corner = gramStarts[column] + (slots[end] - starts[column]) * (slotsOf(column) + 1);
      const at = 3 * (end >> 1);
      curvatures[at] += grams[corner];
      if (terms === 1) return;
      curvatures[at + 1] += grams[corner + 1];
      curvatures[at + 2] += grams[corner + slotsOf(column) + 1];
    });
  }
  async function prepare(multiplier: number): Promise<void> {
    await space.run('gatherScoreTask', { ...plan, cost: 4 * plan.cost }, record, multiplier);
    measureCurvatures();
    direction.set(values);
    await multiply();
    gradients.set(linear);
    space.call('addScaled', gradients, 1, images, images.length);
  }
  return { record, values, curvatures, prepare, multiply };
}
