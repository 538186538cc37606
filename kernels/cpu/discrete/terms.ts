// From a column's values to its levels, and from the levels of some columns to whitened features.
import type { LevelSets, Term } from '../../discrete.js';
import { extendBasis } from '../../gram-schmidt.js';
import { concatenate } from '../../small-vectors.js';

/** An indicator that keeps less of its squared norm than this adds nothing to the earlier ones. */
const DEPENDENT = 1e-14;
/** A product is 0 in a cell of fewer rows, or it could fit those rows exactly. */
const LEAST_PRODUCT_ROWS = 5;

export function levelsOf(values: Float64Array): Float64Array {
  return Float64Array.from(new Set(values))
    .filter((value) => !Number.isNaN(value))
    .toSorted();
}

export function levelSets(values: Float64Array, levels: Float64Array): LevelSets {
  const stride = 2 * Math.ceil(values.length / 64);
  const codes = new Map(Array.from(levels, (value, level) => [value, level]));
  // An empty column has one level without rows.
  const count = Math.max(1, levels.length);
  const bits = new Int32Array(count * stride);
  for (let row = 0; row < values.length; row++) {
    const level = codes.get(values[row]);
    if (level !== undefined) bits[level * stride + (row >> 5)] |= 1 << (row & 31);
  }
  return { levels: count, bits };
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function countRows(members: readonly LevelSets[], cell: readonly number[]): number {
  const stride = members[0].bits.length / members[0].levels;
  let rows = 0;
  for (let word = 0; word < stride; word++) {
    let common = -1;
    for (let m = 0; m < members.length; m++) common &= members[m].bits[cell[m] * stride + word];
    rows += countBits(common);
  }
  return rows;
}

const orderOf = (cell: readonly number[]): number => cell.filter((level) => level > 0).length;

/**
 * Each cell stands for an indicator of Loh and Wainwright (2013): that the columns take its levels, of which the first
 * means any. Those that involve every column are made orthogonal to the others. Their span is then the same for any
 * order of the levels, and the one feature of a binary column rises with it.
 */
export function termOf(sets: readonly LevelSets[], columns: readonly number[]): Term {
  const members = columns.map((column) => sets[column]);
  const cells = members.reduce<number[][]>(
    (known, { levels }) => known.flatMap((cell) => Array.from({ length: levels }, (_, level) => [...cell, level])),
    [[]],
  );
  const least = columns.length > 1 ? LEAST_PRODUCT_ROWS : 1;
  const counts = Float64Array.from(cells, (cell) => countRows(members, cell));
  const roots = counts.map((rows) => (rows < least ? 0 : Math.sqrt(rows)));
  const indicator = (pattern: readonly number[]): Float64Array =>
    roots.map((root, c) => (pattern.every((level, m) => level === 0 || level === cells[c][m]) ? root : 0));
  const basis: Float64Array[] = [];
  for (const cell of cells) if (orderOf(cell) < columns.length) extendBasis(basis, indicator(cell), DEPENDENT);
  const lower = basis.length;
  for (const cell of cells) if (orderOf(cell) === columns.length) extendBasis(basis, indicator(cell), DEPENDENT);
  return { columns, contrasts: concatenate(basis.slice(lower)), width: basis.length - lower };
}
