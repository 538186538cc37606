// One contingency table, from bit sets of rows.
import { countCommonBits } from '../bit-sets';
import { Doubles, Words } from '../views';

@unmanaged
export class Term {
  levels: i32;
  /** The rows of each level. */
  sets: Words;
  /** The position and the number of its features. */
  first: i32;
  width: i32;
  /** `width` x `levels` */
  contrasts: Doubles;
}

/** Makes `levels` x `otherLevels` sets, one for each pair of levels. */
export function intersectLevels(
  sets: Words,
  levels: i32,
  others: Words,
  otherLevels: i32,
  words: i32,
  joint: Words,
): void {
  for (let cell = 0; cell < levels * otherLevels; cell++) {
    const first = sets.from((cell / otherLevels) * words);
    const second = others.from((cell % otherLevels) * words);
    for (let word = 0; word < words; word++) joint[cell * words + word] = first[word] & second[word];
  }
}

@unmanaged
export class Table {
  left: Term;
  right: Term;
  /** A row for each level of the left term. */
  cells: Doubles;
  /** The margins of the left term and of the right. */
  down: Doubles;
  across: Doubles;
  total: f64;
}

export function countRows(table: Table, words: i32): void {
  const left = table.left;
  const right = table.right;
  table.total = 0;
  table.across.clear(right.levels);
  for (let a = 0; a < left.levels; a++) {
    table.down[a] = 0;
    for (let b = 0; b < right.levels; b++) {
      const rows = f64(countCommonBits(left.sets.from(a * words), right.sets.from(b * words), words));
      table.cells[a * right.levels + b] = rows;
      table.down[a] += rows;
      table.across[b] += rows;
    }
    table.total += table.down[a];
  }
}

function varies(margin: Doubles, levels: i32): bool {
  let seen = 0;
  for (let level = 0; level < levels; level++) seen += i32(margin[level] > 0);
  return seen > 1;
}

export function usableRows(table: Table): f64 {
  return varies(table.down, table.left.levels) && varies(table.across, table.right.levels) ? table.total : 0;
}

export function likelihoodRatio(table: Table): f64 {
  const columns = table.right.levels;
  let sum = 0.0;
  for (let cell = 0; cell < table.left.levels * columns; cell++) {
    const seen = table.cells[cell];
    if (seen > 0)
      sum += seen * Math.log((seen * table.total) / (table.down[cell / columns] * table.across[cell % columns]));
  }
  return 2 * sum;
}

/** A level's share of the squares of a term's features. */
function leverage(term: Term, level: i32): f64 {
  let sum = 0.0;
  for (let r = 0; r < term.width; r++)
    sum += term.contrasts[r * term.levels + level] * term.contrasts[r * term.levels + level];
  return sum / term.width;
}

/** The mean square of the products of the two terms' features. It is 1 where they are independent. */
export function meanSquare(table: Table): f64 {
  const columns = table.right.levels;
  let sum = 0.0;
  for (let cell = 0; cell < table.left.levels * columns; cell++) {
    if (table.cells[cell] == 0) continue;
    const a = cell / columns;
    const b = cell % columns;
    sum += (table.cells[cell] * leverage(table.left, a) * leverage(table.right, b)) / (table.down[a] * table.across[b]);
  }
  return sum * table.total;
}

/** Each count becomes (P(a, b) - P(a) P(b)) / sqrt(P(a) P(b)). */
export function standardise(table: Table): void {
  const columns = table.right.levels;
  for (let a = 0; a < table.left.levels; a++) {
    const row = table.cells.from(a * columns);
    for (let b = 0; b < columns; b++) {
      const margins = table.down[a] * table.across[b];
      row[b] = margins > 0 ? (row[b] - margins / table.total) / Math.sqrt(margins) : 0;
    }
  }
}
