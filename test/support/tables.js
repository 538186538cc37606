// Tables as objects of columns, with null for a hole.
import { randomSource, times } from './random.js';

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const mapColumns = (columns, change) =>
  Object.fromEntries(Object.entries(columns).map(([name, cells], j) => [name, change(cells, j, name)]));

export const columnsOf = (table, names = table.names) =>
  Object.fromEntries(names.map((name) => [name, table.column(name)]));

export const sliceRows = (columns, first, end) => mapColumns(columns, (cells) => cells.slice(first, end));

export const hideAtRandom = (truth, share, random) =>
  mapColumns(truth, (cells) => cells.map((cell) => (random.uniform() < share ? null : cell)));

export const withHoles = (truth, share, seed) => ({ truth, masked: hideAtRandom(truth, share, randomSource(seed)) });

/** One column of each type, all with the loading 0.8 on one factor. */
export function survey(rows, seed) {
  const random = randomSource(seed);
  const factor = times(rows, random.normal);
  const column = (shape) => factor.map((value) => shape(0.8 * value + 0.6 * random.normal()));
  return {
    height: column((z) => z),
    income: column(Math.exp),
    smokes: column((z) => (z > 0.3 ? 'yes' : 'no')),
    grade: column((z) => Math.max(1, Math.min(5, Math.round(3 + z)))),
    rain: column((z) => Math.max(0, z)),
    colour: column((z) => (z < -0.4 ? 'red' : z > 0.4 ? 'green' : 'blue')),
  };
}

/** Normal columns with so many common factors, which explain `signal` of each variance. */
export function factorColumns({ rows, columns, rank, signal }, random) {
  const factors = times(rows, () => times(rank, random.normal));
  const entries = times(columns, (j) => {
    const loadings = times(rank, random.normal);
    const scale = Math.sqrt(signal) / Math.hypot(...loadings);
    const common = factors.map((row) => scale * row.reduce((sum, factor, k) => sum + factor * loadings[k], 0));
    return [`V${j + 1}`, common.map((value) => value + Math.sqrt(1 - signal) * random.normal())];
  });
  return Object.fromEntries(entries);
}
