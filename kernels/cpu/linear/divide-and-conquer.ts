// All eigenvectors of a tridiagonal matrix (Cuppen 1981): cut it into small blocks, solve those, and merge in pairs.
import type { Workspace } from '../runtime/workspace.js';
import { LEFT, RIGHT, type RankOneUpdate, deflate } from './deflation.js';
import { type Grid, blockOf, byBands, gather, newGrid } from './grid.js';
import { multiply } from './product.js';
import { type Tridiagonal, spectralBound } from './tridiagonal.js';

const LARGEST_LEAF = 32;

/** Row i of `vectors` belongs to values[i]. They come in no particular order. */
export interface Eigensystem {
  readonly values: Float64Array;
  readonly vectors: Grid;
}

/** The eigensystem of diag(poles) + z z', with the entries of each vector in the given order of the poles. */
async function solveSecular(
  space: Workspace,
  poles: Float64Array,
  z: Float64Array,
  order: Int32Array,
): Promise<Eigensystem> {
  const size = poles.length;
  const vectors = newGrid(space, size);
  const values = space.doubles(size);
  await space.run('secularRootsTask', byBands(space, size, 4 * size), poles, z, size, vectors.data, values);
  const plan = byBands(space, size, 1.5 * size, 8 * size);
  await space.run('secularWeightsTask', plan, poles, z, size, vectors.data);
  await space.run('secularVectorsTask', plan, z, size, order, vectors.data);
  return { values, vectors };
}

/** Merges two solved blocks, of which the first has `split` rows, into the eigensystem of both. */
async function merge(
  space: Workspace,
  system: Eigensystem,
  split: number,
  coupling: number,
  tolerance: number,
): Promise<void> {
  const { values, vectors } = system;
  const size = values.length;
  const root = Math.sqrt(Math.abs(coupling));
  const facingEntry = (i: number): number =>
    i < split
      ? vectors.data[i * vectors.rowStep + split - 1]
      : Math.sign(coupling) * vectors.data[i * vectors.rowStep + split];
  const z = values.map((_, i) => root * facingEntry(i));
  const update: RankOneUpdate = { values, z, vectors, sides: new Uint8Array(size).fill(LEFT).fill(RIGHT, split) };
  const { active, settled } = deflate(space, update, tolerance);

  const sideAt = (position: number): number => update.sides[active[position]];
  const bySide = Array.from(active.keys()).toSorted((a, b) => sideAt(a) - sideAt(b));
  const poles = space.doublesFrom(active.map((i) => values[i]));
  const secular = await solveSecular(space, poles, space.doublesFrom(active.map((i) => z[i])), space.intsFrom(bySide));
  values.set([...secular.values, ...settled.map((i) => values[i])]);

  const count = active.length;
  const old = newGrid(space, size);
  await gather(space, old, vectors, space.intsFrom([...bySide.map((position) => active[position]), ...settled]));
  await gather(space, blockOf(vectors, count, 0, size - count, size), blockOf(old, count, 0, size - count, size));
  const combine = (from: number, to: number, left: number, width: number): Promise<void> =>
    multiply(
      space,
      blockOf(vectors, 0, left, count, width),
      blockOf(secular.vectors, 0, from, count, to - from),
      blockOf(old, from, left, to - from, width),
    );
  const countOn = (side: number): number => active.filter((i) => update.sides[i] === side).length;
  await combine(0, count - countOn(RIGHT), 0, split);
  await combine(countOn(LEFT), count, split, size - split);
}

export async function solveTridiagonal(space: Workspace, form: Tridiagonal): Promise<Eigensystem> {
  const size = form.diagonal.length;
  const leaves = 2 ** Math.max(0, Math.ceil(Math.log2(size / LARGEST_LEAF)));
  const starts = space.intsFrom(Array.from({ length: leaves + 1 }, (_, leaf) => Math.floor((leaf * size) / leaves)));
  const rounding = Number.EPSILON * spectralBound(form);
  const values = space.doublesFrom(form.diagonal);
  const vectors = newGrid(space, size);
  for (const cut of starts.subarray(1, leaves)) {
    values[cut - 1] -= Math.abs(form.offDiagonal[cut - 1]);
    values[cut] -= Math.abs(form.offDiagonal[cut - 1]);
  }
  const plan = { tasks: leaves, cost: 3000 * size };
  await space.run('leafTask', plan, starts, values, space.doublesFrom(form.offDiagonal), rounding, vectors.data, size);

  for (let span = 1; span < leaves; span *= 2) {
    for (let leaf = 0; leaf < leaves; leaf += 2 * span) {
      const [start, cut, end] = [starts[leaf], starts[leaf + span], starts[leaf + 2 * span]];
      const part = {
        values: values.subarray(start, end),
        vectors: blockOf(vectors, start, start, end - start, end - start),
      };
      await space.scoped((temporary) => merge(temporary, part, cut - start, form.offDiagonal[cut - 1], 4 * rounding));
    }
  }
  return { values, vectors };
}
