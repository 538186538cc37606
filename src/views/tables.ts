// Views of tables, and of what describes them.
import { type ColumnDescription, type Description } from '../../pipelines/data/describe.js';
import { type Table, countHoles, givenAt, previewTable } from '../../pipelines/data/table.js';
import { alignColumns } from '../../pipelines/display/plain-text.js';
import { counted, listed, sixDigits } from '../../pipelines/wording.js';
import type { Row } from '../io/formats.js';
import type { Holes } from '../plot/missingness.js';
import type { View } from './view.js';

const TRUNCATIONS = { lower: 'mass at the lowest', upper: 'mass at the highest', both: 'mass at both ends' };
export const DESCRIPTION_ALIGNMENT = 'llrrl';

export function* tableRows(table: Table): Generator<Row> {
  yield table.names;
  for (let row = 0; row < table.n; row++) yield table.columns.map((column) => givenAt(column, row));
}

function holesOf({ columns }: Table): Holes[] {
  return columns.map(({ name, values }) => ({
    name,
    values,
    missing: countHoles(values),
  }));
}

export function viewTable(table: Table): View {
  return {
    document: () => table.toRecords(),
    rows: () => tableRows(table),
    summary: () => previewTable(table)['text/plain'].split('\n'),
    plots: { missingness: ({ drawMissingness }) => drawMissingness(holesOf(table), table.n) },
  };
}

function describeValues({ type, levels, range, truncation, leftOut }: ColumnDescription): string {
  if (leftOut !== null) return `left out: ${leftOut}`;
  if (levels !== null) return levels.length <= 8 && type !== 'nominal' ? levels.join(' < ') : listed(levels);
  const span = (range ?? []).map(sixDigits).join(' to ');
  return truncation === null ? span : `${span}, ${TRUNCATIONS[truncation]}`;
}

/** With a header. */
export function descriptionCells(columns: readonly ColumnDescription[]): string[][] {
  const rows = columns.map((column) => [
    column.name,
    column.type ?? '',
    `${column.distinct}`,
    `${column.missing}`,
    describeValues(column),
  ]);
  return [['column', 'type', 'distinct', 'missing', 'values'], ...rows];
}

/** With the table itself, the plot also shows in which rows the holes are. */
export function viewDescription(description: Description, table?: Table): View {
  const { n, columns } = description;
  const holes = (): Holes[] =>
    columns.map(({ name, missing }) => ({ name, missing, values: table?.find(name).values }));
  return {
    document: () => description,
    *rows() {
      yield ['name', 'type', 'truncation', 'distinct', 'missing', 'least', 'greatest', 'leftOut'];
      for (const { name, type, truncation, distinct, missing, range, leftOut } of columns)
        yield [name, type, truncation, distinct, missing, ...(range ?? [null, null]), leftOut];
    },
    summary: () => [
      `${counted(n, 'row')}, ${counted(columns.length, 'column')}`,
      '',
      ...alignColumns(descriptionCells(columns), DESCRIPTION_ALIGNMENT),
    ],
    plots: { missingness: ({ drawMissingness }) => drawMissingness(holes(), n) },
  };
}
