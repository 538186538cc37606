// The probability of rows of counts, and its derivatives. The parameters are free: the logarithms of the means, and
// then each row of the Cholesky factor as a multiple of its diagonal entry.
import type { HostSteps } from '../../kernels/host.js';
import { transpose } from '../../kernels/small-matrices.js';
import type { Cells } from '../margins/entries.js';
import { PoissonMargin } from './poisson.js';

export interface Shape {
  readonly means: readonly number[];
  /** The lower Cholesky factor of the correlation matrix. */
  readonly root: Float64Array;
}

/** The distinct rows of a table. */
export interface Patterns {
  readonly cells: Cells;
  readonly counts: Float64Array;
  /** For each row of the table, its place here. */
  readonly places: Int32Array;
}

export function findPatterns(cells: Cells): Patterns {
  const known = new Map<string, number>();
  const [firsts, counts]: number[][] = [[], []];
  const places = Int32Array.from(cells[0], (_, row) => {
    const key = cells.map((column) => column[row]).join();
    if (!known.has(key)) known.set(key, firsts.push(row) - 1);
    const place = known.get(key)!;
    counts[place] = (counts[place] ?? 0) + 1;
    return place;
  });
  return {
    cells: cells.map((column) => Float64Array.from(firsts, (row) => column[row])),
    counts: Float64Array.from(counts),
    places,
  };
}

/** The place of entry (i, j) of the factor among the parameters, for j < i. */
function placeOf(size: number, i: number, j: number): number {
  return size + (i * (i - 1)) / 2 + j;
}

export function toParameters({ means, root }: Shape): Float64Array {
  const size = means.length;
  const ratios = means.flatMap((_, i) =>
    Array.from(root.subarray(i * size, i * size + i), (entry) => entry / root[i * (size + 1)]),
  );
  return Float64Array.from([...means.map(Math.log), ...ratios]);
}

export function toShape(parameters: Float64Array, size: number): Shape {
  const root = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    const row = [...parameters.subarray(placeOf(size, i, 0), placeOf(size, i, i)), 1];
    root.set(
      row.map((entry) => entry / Math.hypot(...row)),
      i * size,
    );
  }
  return { means: Array.from(parameters.subarray(0, size), Math.exp), root };
}

export async function correlationOf(host: HostSteps, { means: { length }, root }: Shape): Promise<Float64Array> {
  const product = await host.multiply(root, transpose(root, length), length);
  return product.map((entry, at) => (at % (length + 1) === 0 ? 1 : entry));
}

/** From a derivative by the factor's entries to one by the free parameters, written into `slopes`. */
export function pullBack({ means: { length: size }, root }: Shape, byRoot: Float64Array, slopes: Float64Array): void {
  for (let i = 1; i < size; i++) {
    let along = 0;
    for (let k = 0; k <= i; k++) along += byRoot[i * size + k] * root[i * size + k];
    for (let j = 0; j < i; j++)
      slopes[placeOf(size, i, j)] = (byRoot[i * size + j] - along * root[i * size + j]) * root[i * (size + 1)];
  }
}

/** A hole leaves its side of the box open. `scores` are rows by parameters. */
export async function evaluateRows(
  host: HostSteps,
  shape: Shape,
  cells: Cells,
): Promise<{ logarithms: Float64Array; scores: Float64Array }> {
  const [size, rows] = [cells.length, cells[0].length];
  const margins = cells.map(
    (column, j) =>
      new PoissonMargin(
        host,
        shape.means[j],
        column.reduce((a, b) => (b > a ? b : a), 0),
      ),
  );
  const [lows, highs] = [-Infinity, Infinity].map((open) => new Float64Array(rows * size).fill(open));
  cells.forEach((column, j) =>
    column.forEach((count, row) => {
      if (Number.isNaN(count)) return;
      lows[row * size + j] = margins[j].cutAbove(count - 1);
      highs[row * size + j] = margins[j].cutAbove(count);
    }),
  );
  const { logarithms, byLows, byHighs, byRoot } = await host.boxProbabilities(lows, highs, shape.root);
  const width = placeOf(size, size, 0);
  const scores = new Float64Array(rows * width);
  for (let row = 0; row < rows; row++) {
    margins.forEach((margin, j) => {
      const [count, at] = [cells[j][row], row * size + j];
      scores[row * width + j] =
        byLows[at] * margin.slopeOf(count - 1, lows[at]) + byHighs[at] * margin.slopeOf(count, highs[at]);
    });
    pullBack(shape, byRoot.subarray(row * size * size), scores.subarray(row * width));
  }
  return { logarithms, scores };
}
