// A table of features by samples, turned so that the features are its columns.
import type { Pace } from '../../kernels/pace.js';
import { findBookkeeping } from './bookkeeping.js';
import type { CellRules } from './column-builder.js';
import { remarkOf } from './notes.js';
import { Table, cellAt } from './table.js';
import { buildTable, numberedNames } from './to-table.js';

/** Whether the first column names the features. Numbers do so only under no name, or one such as gene_id. */
function namesFeatures({ columns: [first] }: Table): boolean {
  return first.labels !== null || first.name === '' || findBookkeeping(first) === 'identifier';
}

/** The samples' names become a first column without a name. */
export async function transposeTable(table: Table, pace: Pace, rules: CellRules): Promise<Table> {
  const [first, ...rest] = table.columns;
  const isNamed = namesFeatures(table);
  const samples = isNamed ? rest : table.columns;
  const features = isNamed
    ? Array.from(first.values, (_, row) => String(cellAt(first, row) ?? ''))
    : numberedNames(table.n);
  const { columns } = await buildTable(
    {
      names: ['', ...features],
      rows: samples.length,
      cellAt: (sample, j) => (j === 0 ? samples[sample].name : cellAt(samples[sample], j - 1)),
    },
    pace,
    rules,
  );
  const notes = samples.flatMap((column) => column.notes ?? []);
  const remarks = [...new Map(notes.map((note) => [note.code, note])).values()].map(remarkOf);
  // A number that stood among labels was not given as text.
  const plain = columns.map(({ given: _given, ...column }) => column);
  if (isNamed) plain[0].corner = first.name;
  return new Table(plain, [...table.remarks, ...remarks]);
}
