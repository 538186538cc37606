// Pieces of the readable summaries.
import { printable } from '../../pipelines/display/plain-text.js';
import type { GraphColumn } from '../../pipelines/graph/graph-data.js';
import type { Weight } from '../../pipelines/scores/read.js';
import { counted } from '../../pipelines/wording.js';

const BAR_WIDTH = 20;
const MOST_NAMED_COLUMNS = 20;

/** The table's shape, and the type that each column was given. */
export function describeShape(n: number, columns: readonly GraphColumn[]): string[] {
  const byType = new Map<string, string[]>();
  for (const { name, type, levels } of columns) {
    if (type === null) continue;
    if (!byType.has(type)) byType.set(type, []);
    // The order of two labels sets the signs, and nobody chose it.
    byType.get(type)!.push(levels?.length === 2 ? `${name} (${levels.join(' < ')})` : name);
  }
  const shape = `${counted(n, 'row')}, ${counted(columns.length, 'column')}`;
  if (byType.size === 0) return [shape];
  if (columns.length > MOST_NAMED_COLUMNS) {
    return [`${shape}: ${[...byType].map(([type, names]) => `${names.length} ${type}`).join(', ')}`];
  }
  return [shape, ...[...byType].map(([type, names]) => `  ${type}: ${printable(names.join(', '))}`)];
}

/** A row for a pair of columns, with a bar of + or - as long as the value is strong. */
export function pairRow(first: string, second: string, value: number): string[] {
  return [
    first,
    second,
    value.toFixed(3),
    (value < 0 ? '-' : '+').repeat(Math.ceil(BAR_WIDTH * Math.min(1, Math.abs(value)))),
  ];
}

export function weightName({ column, level }: Weight): string {
  return level === null ? column : `${column} = ${level}`;
}
