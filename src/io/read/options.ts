import * as v from 'valibot';
import { type DecimalMark, parseCell } from '../../../pipelines/data/cells.js';
import type { CellRules } from '../../../pipelines/data/column-builder.js';
import { RUN_SCHEMAS, type RunOptions } from '../../../pipelines/job.js';
import { SWITCH, type Settings, satisfying, wholeNumber } from '../../../pipelines/options.js';

export interface ReadOptions extends RunOptions {
  /** One character; a space stands for any run of blanks. Default: the one that fits the first lines. */
  readonly separator?: string;
  /** Default: the one that the numbers show. */
  readonly decimal?: DecimalMark;
  /** Such as 'windows-1251' or 'shift_jis'. Default: UTF-8 or UTF-16, and otherwise Windows-1252. */
  readonly encoding?: string;
  /** Further cells that are holes, such as -99. */
  readonly missing?: readonly (string | number)[];
  /** The number of lines above the table. Default: those that look like titles. */
  readonly skip?: number;
  /** Whether the table starts with its column names. Default: unless that line looks like data. */
  readonly header?: boolean;
  /** The file has a line for each column, and a column for each row. */
  readonly transpose?: boolean;
  /** Of a workbook, by name or from 1. Default: the first that has cells. */
  readonly sheet?: string | number;
  /** Keep labels apart that differ only in letter case. */
  readonly keepCase?: boolean;
  /** Keep a line of bare separators as a row of holes. */
  readonly keepEmptyRows?: boolean;
}

function isEncoding(value: unknown): boolean {
  try {
    return typeof value === 'string' && new TextDecoder(value).encoding !== '';
  } catch {
    return false;
  }
}

const isSeparator = (value: unknown): boolean => typeof value === 'string' && /^[^"\r\n]$/.test(value);
const isText = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';

/** Those that are about the file, and not about the run. */
export const FILE_SCHEMAS = {
  separator: v.optional(satisfying<string>(isSeparator, 'one character')),
  decimal: v.optional(v.picklist(['.', ','], 'a point or a comma')),
  encoding: v.optional(satisfying<string>(isEncoding, 'the name of an encoding, such as utf-8 or windows-1251')),
  missing: v.optional(v.array(satisfying<string | number>(isText, 'a list of cells'), 'a list of cells'), []),
  skip: v.optional(wholeNumber(0, 1e6)),
  header: v.optional(v.boolean('true or false')),
  transpose: SWITCH,
  sheet: v.optional(satisfying<string | number>(isText, 'a name or a number')),
  keepCase: SWITCH,
  keepEmptyRows: SWITCH,
};
export const READ_SCHEMAS = { ...FILE_SCHEMAS, ...RUN_SCHEMAS };
export type ReadSettings = Settings<typeof READ_SCHEMAS>;

/** `shown` is the decimal mark that the file's first lines speak for. */
export function rulesFor(settings: ReadSettings, shown: DecimalMark | null = null): CellRules {
  const missing = settings.missing.flatMap((cell) => [String(cell).trim(), parseCell(String(cell))]);
  return {
    decimal: settings.decimal ?? shown,
    isDecimalGiven: settings.decimal !== undefined,
    missing: new Set(missing),
    // Before a transposition, a column mixes the labels of many.
    foldsCase: !settings.keepCase && !settings.transpose,
  };
}
