// Finds the separator of a file from its first lines.
import { isNumberInAnyForm } from '../../../pipelines/data/cells.js';
import { BLANKS, isBlankLine, splitText, usualWidth } from './split.js';

/** Of two that fit as well, the first is less likely to occur in a cell. */
const SEPARATORS = ['\t', ';', '|', ',', BLANKS];
const CELLS_TRIED = 50;

/** The first line of a file that is meant for Excel. */
export const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*$/i;

/** The records that have the usual width, plus under 1 for the share of their cells that are numbers. */
function scoreOf(text: string, separator: string, isWhole: boolean): number {
  const rows = splitText(text, separator, isWhole).data.filter((cells) => !isBlankLine(cells));
  const width = usualWidth(rows.filter(({ length }) => length > 1));
  const fitting = rows.filter(({ length }) => length === width);
  if (width < 2 || (4 * fitting.length < rows.length && fitting.length < 2)) return 0;
  const cells = fitting.flatMap((row) => row.slice(0, CELLS_TRIED));
  const numbers = cells.filter(isNumberInAnyForm).length / cells.length;
  // Words in cells and after commas are no columns.
  if (separator === BLANKS && (numbers === 0 || cells.some((cell) => /[,;|]$/.test(cell)))) return 0;
  const lacksCorner = width > 2 && rows[rows.indexOf(fitting[0]) - 1]?.length === width - 1;
  return fitting.length + Number(lacksCorner) + numbers / 2;
}

export function detectSeparator(text: string, isWhole: boolean): string {
  const stated = SEPARATOR_LINE.exec(text.slice(0, 1000).split('\n')[0]);
  if (stated !== null) return stated[1];
  const scores = SEPARATORS.map((separator) => scoreOf(text, separator, isWhole));
  const rival = Math.max(...scores.slice(0, -1));
  // Blanks must fit clearly better, since titles and cells have them too.
  if (scores.at(-1)! >= rival + 1) return BLANKS;
  return rival === 0 ? ',' : SEPARATORS[scores.indexOf(rival)];
}
