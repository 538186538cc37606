// The column that splits the rows into groups.
import { DataError } from '../../kernels/errors.js';
import { type Table, cellAt } from '../data/table.js';
import { quote } from '../wording.js';

export interface Groups {
  readonly column: string;
  /** In sorted order. */
  readonly labels: readonly (string | number)[];
  /** Each row's place among them. */
  readonly codes: Int32Array;
}

export function readGroups(table: Table, name: string): Groups {
  const column = table.find(name);
  const hole = column.values.findIndex(Number.isNaN);
  if (hole >= 0) {
    const problem = `Row ${hole + 1} has no value in ${quote(name)}, the \`group\` column.`;
    throw new DataError('missing-group', `${problem} Give it one, or remove the row.`);
  }
  const firstRows = new Map<number, number>();
  column.values.forEach((value, row) => firstRows.has(value) || firstRows.set(value, row));
  const values = [...firstRows.keys()].toSorted((a, b) => a - b);
  const places = new Map(values.map((value, place) => [value, place]));
  return {
    column: name,
    labels: values.map((value) => cellAt(column, firstRows.get(value)!)!),
    codes: Int32Array.from(column.values, (value) => places.get(value)!),
  };
}
