// The two tables of an experiment.
import { sumOf } from '../../kernels/small-vectors.js';
import type { Level } from './spec.js';

/** All rows of a table have the same fields, with null where one does not apply. */
export type TidyRow = Readonly<Record<string, Level | null>>;

export interface Estimate {
  /** The replicates that have this score. */
  readonly count: number;
  readonly mean: number;
  /** Of the mean. Null for one replicate. */
  readonly standardError: number | null;
}

export function estimateOf(values: readonly number[]): Estimate {
  const count = values.length;
  const mean = sumOf(values) / count;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { count, mean, standardError: count > 1 ? Math.sqrt(squares / (count - 1) / count) : null };
}

/** Each row comes in parts. The fields of one part stay together, in the order in which they first appear. */
export function tidy(rows: readonly (readonly object[])[]): TidyRow[] {
  const fields = new Set<string>();
  for (let part = 0; part < (rows[0]?.length ?? 0); part++)
    for (const parts of rows) for (const field of Object.keys(parts[part])) fields.add(field);
  const blank = Object.fromEntries([...fields].map((field) => [field, null]));
  return rows.map((parts) => Object.assign({ ...blank }, ...parts) as TidyRow);
}
