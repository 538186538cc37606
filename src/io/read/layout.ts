// What the first records of a file say about all the others.
import { DataError } from '../../../kernels/errors.js';
import { type DecimalMark, parseWritten } from '../../../pipelines/data/cells.js';
import type { CellRules } from '../../../pipelines/data/column-builder.js';
import { type Remark, checkSize } from '../../../pipelines/data/table.js';
import { numberedNames } from '../../../pipelines/data/to-table.js';
import { listed, quote } from '../../../pipelines/wording.js';
import { unguardFormula } from '../formula-guard.js';
import { findStart } from './header.js';
import { type ReadSettings, rulesFor } from './options.js';
import type { TextRecord } from './records.js';
import { SEPARATOR_LINE } from './separator.js';

export interface Layout {
  readonly names: readonly string[];
  readonly rules: CellRules;
  /** The records before the first row: titles, the header, units. */
  readonly top: readonly TextRecord[];
  readonly header: TextRecord | null;
  readonly lacksCorner: boolean;
  readonly remarks: readonly Remark[];
}

const CELLS_TRIED = 20_000;

/** Where 976 stands above 3.686, three decimals would have been written for both. */
function partsThousands(rows: readonly TextRecord[], mark: DecimalMark): boolean {
  return rows[0].cells.some((_, j) => {
    const cells = rows.map((row) => row.cells[j]?.trim() ?? '');
    return (
      cells.some((cell) => cell.includes(mark) && parseWritten(cell, mark)) &&
      cells.some((cell) => /^-?\d{3}$/.test(cell))
    );
  });
}

/** 03.2021 is a number to every reader, but a month to its writer. */
function remarkOnMonths(rows: readonly TextRecord[], names: readonly string[]): Remark[] {
  const months = names.filter(
    (_, j) => rows.length > 2 && rows.every(({ cells }) => /^(?:0[1-9]|1[0-2])\.(?:19|20)\d\d$/.test(cells[j] ?? '')),
  );
  if (months.length === 0) return [];
  const problem = `Read ${listed(months.map(quote))} as numbers, but they look like months.`;
  return [{ code: 'guessed-decimal', message: `${problem} Write them as 2021-03, or leave them out with \`drop\`.` }];
}

/** 1,234 and 1.234 could be either, so only the other numbers count. */
function findDecimal(rows: readonly TextRecord[], remarks: Remark[]): DecimalMark | null {
  const shown: Partial<Record<DecimalMark | 'either', string>> = {};
  for (const cell of rows.flatMap(({ cells }) => cells.slice(0, CELLS_TRIED / rows.length))) {
    if (!/[.,]/.test(cell)) continue;
    const [point, comma] = (['.', ','] as const).map((mark) => parseWritten(cell.trim(), mark));
    if (point || comma) shown[point && comma ? 'either' : point ? '.' : ','] ??= cell.trim();
  }
  const separator = rows[0]?.separator;
  // Between commas, a quoted 1,2 may be a list. Its column decides, and says so.
  if (shown['.'] || shown[',']) return shown['.'] ? '.' : separator === ',' ? null : ',';
  if (shown.either === undefined || separator !== ';') return null;
  const [written, other] = shown.either.includes(',') ? ([',', '.'] as const) : (['.', ','] as const);
  const [mark, alternative] = partsThousands(rows, written) ? [other, written] : [written, other];
  const reading = `Read ${quote(shown.either)} as ${parseWritten(shown.either, mark)!.value}.`;
  remarks.push({
    code: 'guessed-decimal',
    message: `${reading} If that is wrong, give "${alternative}" as \`decimal\`.`,
  });
  return mark;
}

function describeSkipped(records: readonly TextRecord[], what: string, remedy: string): Remark[] {
  const shown = records.filter(({ cells }) => cells.some((cell) => cell.trim() !== ''));
  if (shown.length === 0) return [];
  const lines = shown.length > 1 ? `lines ${shown[0].line} to ${shown.at(-1)!.line}` : `line ${shown[0].line}`;
  const text = shown[0].cells.filter((cell) => cell.trim() !== '').join(', ');
  return [{ code: 'skipped-lines', message: `Skipped ${lines} (${quote(text)}) as ${what}. ${remedy}` }];
}

export function findLayout(sample: readonly TextRecord[], settings: ReadSettings): Layout {
  const stated = sample[0]?.line === 1 && SEPARATOR_LINE.test(sample[0].cells.join(sample[0].separator)) ? 1 : 0;
  const records = sample.slice(stated);
  if (!records.some(({ cells }) => cells.some((cell) => cell.trim() !== '')))
    throw new DataError('empty-table', 'The table is empty: it has no rows of data.');
  for (const { cells } of records) checkSize(1, cells.length);
  const start = findStart(
    records.map(({ cells }) => cells),
    settings.header,
    settings.skip !== undefined,
  );
  const header = start.header === null ? null : records[start.header];
  const rows = records.slice(start.firstRow);
  const remarks = [
    ...describeSkipped(records.slice(0, start.header ?? start.firstRow), 'a title', 'If that is wrong, give `skip`.'),
    ...describeSkipped(
      records.slice((start.header ?? Infinity) + 1, start.firstRow),
      'units',
      'If that is wrong, give `skip`.',
    ),
  ];
  if (header === null && settings.header === undefined) {
    const problem = `Line ${rows[0].line} looks like data, so the columns are called V1, V2 and so on.`;
    remarks.push({ code: 'no-header', message: `${problem} If it holds their names, give \`header\`.` });
  }
  const names =
    header?.cells.map((name) => unguardFormula(name.trim()).normalize()) ?? numberedNames(rows[0].cells.length);
  if (start.lacksCorner) names.unshift('');
  const decimal = settings.decimal ?? findDecimal(rows, remarks);
  remarks.push(...remarkOnMonths(rows, names));
  const top = sample.slice(0, stated + start.firstRow);
  return { names, rules: rulesFor(settings, decimal), top, header, lacksCorner: start.lacksCorner, remarks };
}

/** Takes the layout from the first batch, and returns the records after the top. */
export async function openRecords(
  batches: AsyncGenerator<TextRecord[]>,
  settings: ReadSettings,
): Promise<{ layout: Layout; body: AsyncGenerator<TextRecord[]> }> {
  const sample: TextRecord[] = [];
  let layout: Layout;
  try {
    for (let next = await batches.next(); !next.done; next = await batches.next()) {
      for (const record of next.value) sample.push(record);
      if (sample.length > 1) break;
    }
    layout = findLayout(sample, settings);
  } catch (error) {
    await batches.return(undefined);
    throw error;
  }
  async function* body(): AsyncGenerator<TextRecord[]> {
    try {
      yield sample.splice(0).slice(layout.top.length);
      yield* batches;
    } finally {
      await batches.return(undefined);
    }
  }
  return { layout, body: body() };
}
