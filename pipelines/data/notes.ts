// Turns the guesses that were made while a table was read into warnings.
import type { Job } from '../job.js';
import { listed, quote } from '../wording.js';
import type { Column, Note, Remark, Table } from './table.js';

const MESSAGES: Record<Note['code'], (cases: string) => string> = {
  'guessed-decimal': (cases) => `Read ${cases}. If that is wrong, give the \`decimal\` mark when the file is read.`,
  'guessed-missing': (cases) =>
    `Read as holes: ${cases}. List them in \`missing\` to confirm that, or correct the cells.`,
  'mixed-percent': (cases) =>
    `Read ${cases}, where other numbers have no percent sign. Check that they are on one scale.`,
  'merged-labels': (cases) => `Read ${cases}. \`keepCase\` keeps such labels apart.`,
  'missing-code': (cases) => `Used as a number: ${cases}. If that is a code for a hole, list it in \`missing\`.`,
};

export function remarkOf({ code, detail }: Note): Remark {
  return { code, message: MESSAGES[code](detail) };
}

export function warnOfNotes(job: Job, columns: readonly Pick<Column, 'name' | 'notes'>[]): void {
  const all = columns.flatMap(({ name, notes = [] }) => notes.map((note) => ({ name, ...note })));
  for (const [code, explain] of Object.entries(MESSAGES)) {
    const own = all.filter((note) => note.code === code);
    if (own.length === 0) continue;
    const cases = listed(own.map(({ name, detail }) => `${detail} in ${quote(name)}`));
    job.warn(
      code,
      explain(cases),
      own.map(({ name }) => name),
    );
  }
}

/** Such as -99 below numbers that are never negative, or 999 far above the others. */
export function noteMissingCode(column: Column): Column {
  if (column.labels !== null) return column;
  const { values } = column;
  const isCode = (value: number): boolean => /^(?:-9|-?9{2,6}|-?9{1,5}8|-7{2,4})$/.test(String(value));
  function extremes(except: number): [number, number] {
    let [least, greatest] = [Infinity, -Infinity];
    for (let row = 0; row < values.length; row++) {
      if (values[row] < least && values[row] !== except) least = values[row];
      if (values[row] > greatest && values[row] !== except) greatest = values[row];
    }
    return [least, greatest];
  }
  const code = extremes(NaN).find((value) => {
    if (!isCode(value) || values.indexOf(value) === values.lastIndexOf(value)) return false;
    const [least, greatest] = extremes(value);
    return least < greatest && (value < 0 ? least >= value / 10 : greatest < value / 4);
  });
  if (code === undefined) return column;
  return { ...column, notes: [...(column.notes ?? []), { code: 'missing-code', detail: String(code) }] };
}

const LEAST_ROWS_ABOVE_TOTAL = 8;

/** A last row that has the sums of most columns is a total, whatever it is called. */
export function remarkOnTotals({ n, columns }: Table): Remark[] {
  const filled = columns.filter(({ labels, values }) => labels === null && Math.abs(values[n - 1]) > 0);
  const sums = filled.filter(({ values }) => {
    let [sum, terms] = [0, 0];
    for (let row = 0; row < n - 1; row++) {
      sum += values[row] || 0;
      terms += values[row] ? 1 : 0;
    }
    return terms >= LEAST_ROWS_ABOVE_TOTAL && Math.abs(sum / values[n - 1] - 1) < 1e-4;
  });
  if (2 * sums.length <= filled.length) return [];
  const problem = `The last row holds the sum of the others in ${listed(sums.map(({ name }) => quote(name)))}, but was used as data.`;
  return [{ code: 'total-row', message: `${problem} Delete it, or start it with the word Total.` }];
}
