import type { Table } from '../../pipelines/data/table.js';
import type { RunOptions } from '../../pipelines/job.js';
import { readTable } from '../io/read-table.js';
import type { OutputFlags } from './output.js';
import { withProgress } from './progress.js';

export interface TableFlags extends OutputFlags {
  readonly separator?: string;
}

/** Reads the file and calls a library function on it, with every flag that is not about input or output. */
export function analyse<Options extends RunOptions, Result>(
  file: string,
  { separator, quiet, json: _json, out: _out, ...options }: TableFlags & Options,
  libraryFunction: (table: Table, options: Options) => Promise<Result>,
): Promise<Result> {
  return withProgress({ quiet }, async (onProgress) => {
    const table = await readTable(file === '-' ? process.stdin : file, { separator, onProgress });
    return libraryFunction(table, { ...(options as unknown as Options), onProgress });
  });
}
