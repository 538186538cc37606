// The two blocks of a canonical analysis: two sets of one table's columns, or two tables with the same rows.
import { DataError, OptionError } from '../../kernels/errors.js';
import { findBookkeeping } from '../data/bookkeeping.js';
import type { ColumnSettings } from '../data/column-options.js';
import { type Table, cellAt } from '../data/table.js';
import { toTable } from '../data/to-table.js';
import { counted, listed, quote } from '../wording.js';

export interface Block {
  readonly table: Table;
  readonly settings: ColumnSettings;
}

interface BlockSettings extends Omit<ColumnSettings, 'columns'> {
  readonly left: readonly string[] | undefined;
  readonly right: object | undefined;
  readonly signal: AbortSignal | undefined;
}

function isNames(right: unknown): right is string[] | undefined {
  return right === undefined || (Array.isArray(right) && right.every((name) => typeof name === 'string'));
}

function checkSameRows(left: Table, right: Table): void {
  const remedy = 'Give both the same subjects in the same order, with empty cells where one lacks a subject.';
  if (left.n !== right.n)
    throw new DataError(
      'different-rows',
      `The left table has ${counted(left.n, 'row')}, and the right one ${right.n}. ${remedy}`,
    );
  const [ours, theirs] = [left, right].map(
    ({ rowLabels, columns }) => rowLabels ?? columns.find((column) => findBookkeeping(column) === 'identifier'),
  );
  if (!ours || !theirs || (ours.name !== theirs.name && !(left.rowLabels && right.rowLabels))) return;
  const row = ours.values.findIndex((_, i) => cellAt(ours, i) !== cellAt(theirs, i));
  if (row < 0) return;
  const [one, other] = [ours, theirs].map((labels) => quote(String(cellAt(labels, row))));
  throw new DataError(
    'different-rows',
    `Row ${row + 1} is labelled ${one} on the left and ${other} on the right. ${remedy}`,
  );
}

/** The options name columns of either table. */
function settingsWithin(
  table: Table,
  other: Table,
  { drop, types, levels }: BlockSettings,
): Omit<ColumnSettings, 'columns'> {
  const [own, foreign] = [new Set(table.names), new Set(other.names)];
  const applies = (name: string): boolean => own.has(name) || !foreign.has(name);
  const within = <Value>(byName: Readonly<Record<string, Value>>): Record<string, Value> =>
    Object.fromEntries(Object.entries(byName).filter(([name]) => applies(name)));
  return {
    drop: drop?.filter(applies),
    types: typeof types === 'string' ? types : within(types),
    levels: within(levels),
  };
}

export async function readBlocks(table: Table, settings: BlockSettings): Promise<Block[]> {
  const { left, right, drop = [], types, levels } = settings;
  if (!isNames(right)) {
    const second = await toTable(right, settings.signal);
    checkSameRows(table, second);
    return [
      { table, settings: { ...settingsWithin(table, second, settings), columns: left && [...left] } },
      { table: second, settings: { ...settingsWithin(second, table, settings), columns: undefined } },
    ];
  }
  if (left === undefined && right === undefined)
    throw new OptionError(
      'missing-option',
      'Name the columns of a block in `left` or `right`, or give a second table.',
    );
  const onLeft = new Set(left);
  const shared = right?.filter((name) => onLeft.has(name)) ?? [];
  if (shared.length > 0)
    throw new OptionError(
      'bad-option',
      `\`left\` and \`right\` both name ${listed(shared.map(quote))}. Give each column to one.`,
    );
  return [
    { table, settings: { columns: left && [...left], drop: [...drop, ...(right ?? [])], types, levels } },
    { table, settings: { columns: right, drop: [...drop, ...(left ?? [])], types, levels } },
  ];
}
