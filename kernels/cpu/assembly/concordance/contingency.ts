// Concordance from the contingency table of two columns with few levels. A cell is the overlap of two sets of rows.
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

/** Concordant minus discordant pairs. `earlier` is scratch for the column totals of the table's rows so far. */
export function scoreContingency(
  firstSets: Words,
  firstLevels: i32,
  secondSets: Words,
  secondLevels: i32,
  words: i32,
  earlier: Ints,
): i64 {
  for (let v = 0; v < secondLevels; v++) earlier[v] = 0;
  let earlierTotal = 0;
  let score: i64 = 0;
  for (let u = 0; u < firstLevels; u++) {
    let lower = 0;
    let higher = earlierTotal;
    for (let v = 0; v < secondLevels; v++) {
      const cell = countCommonBits(firstSets.from(u * words), secondSets.from(v * words), words);
      const level = earlier[v];
      higher -= level;
      score += i64(cell) * i64(lower - higher);
      lower += level;
      earlier[v] = level + cell;
      earlierTotal += cell;
    }
  }
  return score;
}
