// A sheet of an Excel workbook, as the records that its CSV export would have.
import { unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { DataError, LimitError, OptionError } from '../../../kernels/errors.js';
import { listed, quote, suggestion } from '../../../pipelines/wording.js';
import { type Input, unlessDamaged, wholeBytes } from './input.js';
import type { TextRecord } from './records.js';

const MOST_MEGABYTES = 500;
const ERROR_CELL_TYPE = /(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])/g;

interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly unknown[])[];
}

/** It unpacks nothing. */
function checkArchive(bytes: Buffer): void {
  let [size, isWorkbook] = [0, false];
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      size += originalSize;
      isWorkbook ||= name === 'xl/workbook.xml';
      return false;
    },
  });
  if (!isWorkbook)
    throw new DataError(
      'unknown-format',
      'The file is a zip archive, but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.',
    );
  if (size > MOST_MEGABYTES * 2 ** 20)
    throw new LimitError('too-large', `A workbook may unpack to ${MOST_MEGABYTES} MB. Save the sheet as CSV.`);
}

/** The library would leave a cell such as `#DIV/0!` empty. As a formula's text it is seen, and warned about. */
function withErrorsAsText(bytes: Buffer): Buffer {
  const parts = unzipSync(bytes);
  let hasErrors = false;
  for (const name of Object.keys(parts).filter((part) => part.startsWith('xl/worksheets/'))) {
    // Latin-1 gives every byte back as it was.
    const xml = Buffer.from(parts[name]).toString('latin1');
    if (xml.search(ERROR_CELL_TYPE) < 0) continue;
    parts[name] = Buffer.from(xml.replace(ERROR_CELL_TYPE, '$1str'), 'latin1');
    hasErrors = true;
  }
  return hasErrors ? Buffer.from(zipSync(parts, { level: 0 })) : bytes;
}

function chooseSheet(sheets: readonly Sheet[], asked: string | number | undefined, { remarks }: Input): Sheet {
  if (asked !== undefined) {
    const found = sheets.find(({ sheet }) => sheet === asked) ?? sheets[Number(asked) - 1];
    if (found !== undefined) return found;
    const advice = suggestion(
      String(asked),
      sheets.map(({ sheet }) => sheet),
    );
    throw new OptionError('bad-option', `There is no sheet ${quote(String(asked))}. ${advice}`);
  }
  const [first = sheets[0], ...others] = sheets.filter(({ data }) => data.length > 0);
  if (others.length > 0) {
    const names = listed(others.map(({ sheet }) => quote(sheet)));
    remarks.push({
      code: 'guessed-sheet',
      message: `Read the sheet ${quote(first.sheet)}. \`sheet\` chooses another: ${names}.`,
    });
  }
  return first;
}

/** A time of day comes on the day from which Excel counts. */
function dateText(date: Date): string {
  return (date.toJSON() ?? '').replace('T00:00:00.000Z', '').replace(/^1899-12-3[01]T(.{8}).*/, '$1');
}

function toText(cell: unknown): string {
  if (cell instanceof Date) return dateText(cell);
  return String(cell ?? '');
}

export async function readSheet(input: Input, asked: string | number | undefined): Promise<TextRecord[]> {
  const bytes = await wholeBytes(input, 'A workbook', MOST_MEGABYTES);
  const sheets = await unlessDamaged('a workbook', async () => {
    checkArchive(bytes);
    return readWorkbook(withErrorsAsText(bytes));
  });
  const { data = [] } = chooseSheet(sheets, asked, input) ?? {};
  // A table need not start in column A.
  const margin = Math.max(0, data[0]?.findIndex((_, j) => data.some((row) => row[j] !== null)) ?? 0);
  return data.map((row, k) => ({ cells: row.slice(margin).map(toText), line: k + 1, separator: ',', text: null }));
}
