// Finds where a table starts among a file's first records, and what its columns are called.
import { isMissingAmongNumbers, isNumberInAnyForm, parseCell } from '../../../pipelines/data/cells.js';
import { usualWidth } from './split.js';

type Cells = readonly string[];

export interface Start {
  /** The place of the header, or null if there is none. */
  readonly header: number | null;
  readonly firstRow: number;
  /** R writes no name above its row names. */
  readonly lacksCorner: boolean;
}

/** So many columns are enough to judge a record by. */
const COLUMNS_TRIED = 200;
const MOST_UNIT_ROWS = 2;

const isFilled = (cell: string | undefined): cell is string => cell !== undefined && cell.trim() !== '';
const isHole = (cell: string | undefined): boolean =>
  Number.isNaN(parseCell(cell ?? '')) || isMissingAmongNumbers(cell!.trim());
const isText = (cell: string | undefined): boolean => !isHole(cell) && !isNumberInAnyForm(cell!);
const countFilled = (cells: Cells): number => cells.filter(isFilled).length;

/** The records of the usual width. */
class Body {
  readonly width: number;
  /** The columns that hold numbers, judged by the later records. */
  readonly numeric: number[];
  private readonly rows: Cells[];
  private readonly used: number;

  constructor(records: readonly Cells[]) {
    const filled = records.filter((cells) => cells.some(isFilled));
    this.width = usualWidth(filled.length > 1 ? filled.slice(1) : filled);
    this.rows = filled.filter(({ length }) => length === this.width);
    const later = this.rows.slice(this.rows.length >> 1);
    const places = Array.from({ length: this.width }, (_, j) => j);
    this.used = places.filter((j) => later.some((cells) => isFilled(cells[j]))).length;
    this.numeric = places.slice(0, COLUMNS_TRIED).filter((j) => {
      const known = later.map((cells) => cells[j]).filter((cell) => !isHole(cell));
      return 2 * known.filter(isNumberInAnyForm).length > known.length;
    });
  }

  /** A record that is one cell short stands above row names, unless each row ends in a separator. */
  lacksCorner(cells: Cells): boolean {
    if (cells.length !== this.width - 1 || this.rows.every((row) => !isFilled(row.at(-1)))) return false;
    const names = this.rows.map(([name]) => name);
    const rise = names.every((name, row) => row === 0 || Number(name) > Number(names[row - 1]));
    return new Set(names).size === names.length && (names.some(isText) || (rise && names.length > 1));
  }

  /** It has the table's width and fills most of it, as a title does not. */
  spans(cells: Cells): boolean {
    const fits = cells.length === this.width || cells.length === this.width - 1;
    return fits && (2 * countFilled(cells) > this.used || (cells.slice(1).every(isFilled) && cells.length > 1));
  }

  /** The share of the columns of numbers in which it has text. */
  textShare(cells: Cells): number {
    const shift = this.lacksCorner(cells) ? 1 : 0;
    const own = this.numeric
      .filter((j) => j >= shift)
      .map((j) => cells[j - shift])
      .filter(isFilled);
    return own.filter(isText).length / Math.max(1, own.length);
  }

  hasNumbers(cells: Cells): boolean {
    return this.numeric.some((j) => isFilled(cells[j]) && isNumberInAnyForm(cells[j]));
  }

  /** Names may be numbers, such as years or wavelengths, but then they are unlike the numbers below them. */
  looksLikeData(cells: Cells): boolean {
    const others = this.rows.filter((row) => row !== cells);
    if (cells.length !== this.width || others.length < 2 || this.textShare(cells) > 0) return false;
    if (this.numeric.length === 0) return cells.every((cell, j) => others.filter((row) => row[j] === cell).length > 1);
    const numbers = this.numeric.map((j) => Number(cells[j].replace(',', '.')));
    const named = isFilled(cells[0]) ? cells : cells.slice(1);
    if (this.numeric.some((j) => j > 0 && isHole(cells[j])) || new Set(named).size < named.length) return true;
    if (!isFilled(cells[0]) && others.every(([first]) => isFilled(first))) return false;
    const steps = numbers.slice(1).map((number, k) => number - numbers[k]);
    const isSeries = steps.length > 1 && steps.every((step) => step > 0 && Math.abs(step / steps[0] - 1) < 1e-6);
    const outside = this.numeric.filter((j, k) => {
      const below = others.filter((row) => !isHole(row[j])).map((row) => Number(row[j].replace(',', '.')));
      const [least, greatest] = [Math.min(...below), Math.max(...below)];
      return numbers[k] > 2 * greatest - least || numbers[k] < 2 * least - greatest;
    });
    return this.hasNumbers(cells) && !isSeries && !(others.length >= 5 && 2 * outside.length > numbers.length);
  }
}

/** Of the records with names where the numbers will be, the one with the most names. */
function findNames(records: readonly Cells[], body: Body): number {
  const isRow = (cells: Cells | undefined): boolean =>
    cells === undefined || (cells.length === body.width && body.hasNumbers(cells) && body.textShare(cells) < 0.5);
  const end = records.findIndex(
    (cells, k) => body.spans(cells) && records.slice(k, k + 4).every(isRow) && isRow(cells),
  );
  let best = { place: -1, names: 0 };
  records.slice(0, end < 0 ? undefined : end).forEach((cells, place) => {
    // Between blanks, a title can have as many words as the header has names, but more often a number among them.
    const names = new Set(cells.filter(isFilled)).size - (cells.some(isNumberInAnyForm) ? 0.5 : 0);
    if (names > best.names && body.spans(cells) && body.textShare(cells) > 0.5) best = { place, names };
  });
  return best.place;
}

/** Rows of units or of long questions may follow the names. */
function skipUnits(records: readonly Cells[], body: Body, header: number): number {
  const isUnits = (cells: Cells | undefined): boolean =>
    cells?.length === body.width && !body.hasNumbers(cells) && body.numeric.filter((j) => isText(cells[j])).length > 1;
  let firstRow = header + 1;
  while (firstRow <= header + MOST_UNIT_ROWS && isUnits(records[firstRow])) firstRow++;
  const later = records.slice(firstRow);
  // Labels that merely start with text would recur.
  return later.length > 1 && !later.some(isUnits) ? firstRow : header + 1;
}

/** With `isAtTop`, the table starts in the first record. */
export function findStart(records: readonly Cells[], hasHeader: boolean | undefined, isAtTop: boolean): Start {
  const body = new Body(records);
  const named = isAtTop || hasHeader === false ? -1 : findNames(records, body);
  const spanning = isAtTop
    ? 0
    : Math.max(
        0,
        records.findIndex((cells) => body.spans(cells)),
      );
  const withHeader = (header: number, firstRow = header + 1): Start => ({
    header,
    firstRow,
    lacksCorner: body.lacksCorner(records[header]),
  });
  if (named >= 0) return withHeader(named, skipUnits(records, body, named));
  if (hasHeader === false)
    return {
      header: null,
      firstRow: isAtTop
        ? 0
        : Math.max(
            0,
            records.findIndex(({ length }) => length === body.width),
          ),
      lacksCorner: false,
    };
  // A line of names that does not fit the rows is a mistake to report, and not a title.
  const above = records[spanning - 1];
  if (above?.length !== body.width && above?.length > 1 && above.every(isText) && body.hasNumbers(records[spanning]))
    return withHeader(spanning - 1);
  const isData = hasHeader === undefined && body.looksLikeData(records[spanning]);
  return isData
    ? {
        header: null,
        firstRow: records.findIndex(
          (cells) => (cells.length === body.width && body.hasNumbers(cells)) || cells === records[spanning],
        ),
        lacksCorner: false,
      }
    : withHeader(spanning);
}
