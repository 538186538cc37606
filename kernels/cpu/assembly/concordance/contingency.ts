// Concordance from the contingency table of two columns with few levels, one row of the table at a time.
import { countCommonBits, wordsFor } from '../bit-sets';
import { MISSING, RankedColumn } from '../ranks';
import { Ints, Words } from '../views';

export function packLevels(column: RankedColumn, rows: i32, rowSets: Words): void {
  const words = wordsFor(rows);
  rowSets.clear(words * column.levels);
  for (let row = 0; row < rows; row++) {
    const code = column.codes[row];
    if (code != MISSING) rowSets.from(code * words).setBit(row);
  }
}

/** The score of one row of the table against the earlier rows, which it then joins. Their total ends `earlier`. */
function scoreRow(cells: Ints, earlier: Ints, levels: i32): i64 {
  let balance = -earlier[levels];
  let added = 0;
  let score: i64 = 0;
  for (let level = 0; level < levels; level++) {
    const cell = cells[level];
    const before = earlier[level];
    score += i64(cell) * (balance + before);
    balance += 2 * before;
    earlier[level] = before + cell;
    added += cell;
  }
  earlier[levels] += added;
  return score;
}

/** Concordant minus discordant pairs, with each cell counted as the overlap of two sets of rows. */
export function scoreOverlaps(
  firstSets: Words,
  firstLevels: i32,
  secondSets: Words,
  secondLevels: i32,
  words: i32,
  scratch: Ints,
): i64 {
  const cells = scratch.from(secondLevels + 1);
  for (let v = 0; v <= secondLevels; v++) scratch[v] = 0;
  let score: i64 = 0;
  for (let u = 0; u < firstLevels; u++) {
    for (let v = 0; v < secondLevels; v++) {
      cells[v] = countCommonBits(firstSets.from(u * words), secondSets.from(v * words), words);
    }
    score += scoreRow(cells, scratch, secondLevels);
  }
  return score;
}

/** The same, with the cells counted row by row. */
export function scoreCounts(outer: RankedColumn, inner: RankedColumn, scratch: Ints): i64 {
  const codes = inner.codes;
  const order = outer.order;
  // Holes are counted, and ignored, one place before the first cell.
  const cells = scratch.from(inner.levels + 2);
  scratch.clear(inner.levels + 1);
  let score: i64 = 0;
  for (let level = 0; level < outer.levels; level++) {
    for (let v = 0; v < inner.levels; v++) cells[v] = 0;
    for (let i = outer.starts[level], end = outer.starts[level + 1]; i < end; i++) {
      const code = codes[order[i]];
      cells[code] += 1;
    }
    score += scoreRow(cells, scratch, inner.levels);
  }
  return score;
}
