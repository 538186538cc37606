import { wordsFor } from '../bit-sets';
import { MISSING, RankedColumn } from '../ranks';
import { Doubles, Ints, Words, isGiven, recordAt } from '../views';
import { packLevels } from './contingency';
import { packSigns, signWords } from './signs';

export const SHORT_RUN = 6;

/** The forms of a column that the methods read. The host leaves out those that would not pay. */
@unmanaged
export class PackedColumn {
  ranked: RankedColumn;
  /** The runs of ties. */
  runs: Ints;
  /** The plane of rises, then the plane of untied pairs. */
  signs: Words;
  /** The set of rows at each level. */
  levelSets: Words;
  /** The set of observed rows, in a table with holes. */
  present: Words;
  /** The column with its ties broken, if they are few. The host sets all but the codes. */
  untied: RankedColumn;
  /** For each row, the rows below it minus the rows above it; in a table with binary columns. */
  balances: Doubles;
}

/** Lists (start, length) of each run of ties, and then (0, 0). Short runs come by length, so that branches repeat. */
function listRuns(column: RankedColumn, runs: Ints): void {
  let used = 0;
  for (let length = 2; length <= SHORT_RUN + 1 && column.levels < column.observed; length++) {
    for (let level = 0; level < column.levels; level++) {
      if (min(column.count(level), SHORT_RUN + 1) != length) continue;
      runs[used++] = column.starts[level];
      runs[used++] = column.count(level);
    }
  }
  runs[used + 1] = 0;
}

function breakTies(column: RankedColumn, rows: i32, places: Ints): void {
  places.copy(column.codes, rows);
  for (let place = 0; place < column.observed; place++) places[column.order[place]] = place;
}

/** For a column without holes. */
function findBalances(column: RankedColumn, rows: i32, balances: Doubles): void {
  for (let row = 0; row < rows; row++) {
    const level = column.codes[row];
    balances[row] = column.starts[level] - (rows - column.starts[level + 1]);
  }
}

export function packTask(task: i32, scratch: usize, columns: PackedColumn, rows: i32): void {
  const column = recordAt(columns, task);
  const codes = column.ranked.codes;
  listRuns(column.ranked, column.runs);
  if (isGiven(column.signs)) packSigns(codes, rows, column.signs, column.signs.from(signWords(rows)), scratch);
  if (isGiven(column.levelSets)) packLevels(column.ranked, rows, column.levelSets);
  if (isGiven(column.untied)) breakTies(column.ranked, rows, column.untied.codes);
  if (isGiven(column.balances)) findBalances(column.ranked, rows, column.balances);
  if (isGiven(column.present)) {
    column.present.clear(wordsFor(rows));
    for (let row = 0; row < rows; row++) if (codes[row] != MISSING) column.present.setBit(row);
  }
}
