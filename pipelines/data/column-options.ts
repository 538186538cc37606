// The options that pick columns and say what they are.
import * as v from 'valibot';
import { DataError, OptionError } from '../../kernels/errors.js';
import { type Settings, isPlainObject, satisfying } from '../options.js';
import { listed, quote } from '../wording.js';
import { findBookkeeping } from './bookkeeping.js';
import { labelKey, parseCell, parseWritten } from './cells.js';
import { COLUMN_TYPES, type ColumnType } from './column-types.js';
import { type Column, type Table, cellAt } from './table.js';

export interface ColumnOptions {
  /** The columns to use, in this order. Default: all. */
  readonly columns?: readonly string[];
  readonly drop?: readonly string[];
  /** One type for all columns, or the types of some by name. The others are inferred. */
  readonly types?: ColumnType | Readonly<Record<string, ColumnType>>;
  /** The order of a column's labels, from low to high. It makes the column ordinal. */
  readonly levels?: Readonly<Record<string, readonly (string | number | boolean)[]>>;
}

export const COLUMN_NAMES = v.optional(v.array(v.string('a list of column names'), 'a list of column names'));
const isType = (value: unknown): boolean => COLUMN_TYPES.includes(value as ColumnType);
const isRecordOf = (value: unknown, test: (entry: unknown) => boolean): boolean =>
  isPlainObject(value) && Object.values(value).every(test);

export const COLUMN_SCHEMAS = {
  columns: COLUMN_NAMES,
  drop: COLUMN_NAMES,
  types: v.optional(
    satisfying<NonNullable<ColumnOptions['types']>>(
      (value) => isType(value) || isRecordOf(value, isType),
      `one of ${COLUMN_TYPES.join(', ')}, for all columns or by name`,
    ),
    {},
  ),
  levels: v.optional(
    satisfying<NonNullable<ColumnOptions['levels']>>(
      (value) => isRecordOf(value, (order) => Array.isArray(order) && order.length > 1),
      'two or more labels for each column that it names',
    ),
    {},
  ),
};

export type ColumnSettings = Settings<typeof COLUMN_SCHEMAS>;

export interface ChosenColumn extends Column {
  /** The labels are in an order that the user or the source gave. */
  readonly isOrdered: boolean;
  readonly declared: ColumnType | null;
  /** The type was given for this column by name. */
  readonly isDeclaredByName: boolean;
  /** Null also for a column that the user has named. */
  readonly role: 'row-labels' | 'date' | 'identifier' | null;
}

/** The label as the column has it, if it differs only in its form. */
function matchLabel({ labels, style }: Column, given: unknown): string {
  const label = String(parseCell(String(given)));
  if (labels === null) return style ? String(parseWritten(label, style.decimal)?.value ?? label) : label;
  return labels.includes(label) ? label : (labels.find((own) => labelKey(own) === labelKey(label)) ?? label);
}

function orderLevels(column: Column, order: readonly unknown[]): Column {
  const labels = order.map((label) => matchLabel(column, label));
  const positions = new Map(labels.map((label, position) => [label, position]));
  if (positions.size < labels.length) {
    throw new OptionError('bad-option', `\`levels\` repeats a label of ${quote(column.name)}. Give each once.`);
  }
  const unlisted = new Set<string>();
  const values = column.values.map((_, row) => {
    const cell = cellAt(column, row);
    if (cell !== null && !positions.has(String(cell))) unlisted.add(String(cell));
    return cell === null ? NaN : (positions.get(String(cell)) ?? NaN);
  });
  if (unlisted.size > 0) {
    const problem = `Column ${quote(column.name)} also holds ${listed([...unlisted].map(quote))}.`;
    throw new DataError('unlisted-level', `${problem} List every label in \`levels\`.`);
  }
  return { name: column.name, values, labels, typo: null };
}

export function chooseNames(table: Table, { columns, drop = [] }: Pick<ColumnSettings, 'columns' | 'drop'>): string[] {
  for (const name of [...(columns ?? []), ...drop]) table.find(name);
  const seen = new Set<string>();
  for (const name of columns ?? []) {
    if (seen.has(name)) throw new OptionError('bad-option', `\`columns\` names ${quote(name)} twice. Give it once.`);
    seen.add(name);
  }
  const dropped = new Set(drop);
  return (columns ?? table.names).filter((name) => !dropped.has(name));
}

export function chooseColumns(table: Table, settings: ColumnSettings): ChosenColumn[] {
  const forAll = typeof settings.types === 'string' ? settings.types : null;
  const types = new Map(typeof settings.types === 'string' ? [] : Object.entries(settings.types));
  const levels = new Map(Object.entries(settings.levels));
  for (const name of [...types.keys(), ...levels.keys()]) table.find(name);
  return chooseNames(table, settings).map((name) => {
    const column = table.find(name);
    const order = levels.get(name) ?? (types.get(name) === 'nominal' ? undefined : column.order);
    const isNamed = levels.has(name) || types.has(name) || settings.columns !== undefined;
    const { values, labels, typo } = order === undefined ? column : orderLevels(column, order);
    return {
      name,
      values,
      labels,
      typo,
      notes: column.notes,
      isOrdered: order !== undefined,
      declared: types.get(name) ?? forAll,
      isDeclaredByName: types.has(name),
      role: isNamed ? null : column === table.rowLabels ? 'row-labels' : findBookkeeping(column),
    };
  });
}
