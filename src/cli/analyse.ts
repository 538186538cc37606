import type { Table } from '../../pipelines/data/table.js';
import type { RunOptions } from '../../pipelines/job.js';
import type { Source } from '../io/read/input.js';
import { FILE_SCHEMAS, type ReadOptions } from '../io/read/options.js';
import { readSource } from '../io/read/read-table.js';
import type { EmptyRows } from '../io/read/rows.js';
import type { OutputFlags } from './output.js';
import { withProgress } from './progress.js';

export interface TableFlags extends OutputFlags, Omit<ReadOptions, keyof RunOptions> {}

const isAboutFile = ([name]: [string, unknown]): boolean => Object.hasOwn(FILE_SCHEMAS, name);

export function readOptions(flags: ReadOptions): ReadOptions {
  return Object.fromEntries(Object.entries(flags).filter(isAboutFile));
}

export function sourceOf(file: string): Source {
  return file === '-' ? process.stdin : file;
}

/**
 * Reads the file and calls a library function on it, with every flag that is not about input or output. A command that
 * answers row by row keeps the empty rows.
 */
export function analyse<Options extends RunOptions, Result>(
  file: string,
  { quiet, json: _json, out: _out, formulaGuard: _guard, ...flags }: TableFlags & Options,
  libraryFunction: (table: Table, options: Options) => Promise<Result>,
  emptyRows: EmptyRows = 'skip',
): Promise<Result> {
  const options = Object.fromEntries(Object.entries(flags).filter((flag) => !isAboutFile(flag)));
  return withProgress({ quiet }, async (onProgress) => {
    const table = await readSource(sourceOf(file), { ...readOptions(flags), onProgress }, emptyRows);
    return libraryFunction(table, { ...(options as Options), onProgress });
  });
}
