// What an experiment is made of, and how its grids unfold into cells.
import * as v from 'valibot';
import { OptionError, SklarError } from '../../kernels/errors.js';
import type { Data } from '../data/to-table.js';
import type { GraphOptions } from '../graph/graph-options.js';
import { RUN_SCHEMAS } from '../job.js';
import { isPlainObject, optionsWithout, parseOptions, satisfying, wholeNumber } from '../options.js';
import type { HasEdges } from '../simulation/recovery.js';
import type { SimulationOptions } from '../simulation/simulate.js';
import { TASK_SCHEMAS } from '../tasks/options.js';
import type { AnalysisName } from './analyses.js';

export type Level = string | number | boolean;

interface Entry {
  /** Its label in the results. */
  readonly name?: string;
  /** Values to try for some options. Each combination is a cell, and each option a column of the results. */
  readonly grid?: Readonly<Record<string, readonly unknown[]>>;
}

/** A table with, for scores of recovery, its true edges. */
export interface Sample {
  readonly table: Data;
  readonly edges?: HasEdges;
}

/** One of `simulate`, `file`, `table` and `generate`. */
export interface DataEntry extends Entry {
  /** Each replicate draws a table of its own. The grid varies these options. */
  readonly simulate?: SimulationOptions;
  readonly file?: string;
  /** The options of `readTable` for the file. */
  readonly read?: object;
  readonly table?: Data;
  /** The true edges of a `table`. For a `file`, the path of another, with the columns source and target. */
  readonly truth?: string | HasEdges;
  /** It runs in the caller's process, and only its tables travel. */
  generate?(seed: number): Sample | Promise<Sample>;
  /** Each replicate draws so many rows of the file or the table. The grid may vary it. */
  readonly rows?: number;
}

export interface MethodEntry extends Entry, Omit<GraphOptions, 'method'> {
  /** Default 'graph'. */
  readonly analysis?: AnalysisName;
  /** The others are the options of that analysis. */
  readonly [option: string]: unknown;
}

export interface ExperimentSpec {
  readonly data: readonly DataEntry[];
  /** Default: the default graph. */
  readonly methods?: readonly MethodEntry[];
  /** Default 10. */
  readonly replicates?: number;
  /** In place of `replicates`: the seed of each. */
  readonly seeds?: readonly number[];
}

/** One combination of an entry's grid. */
export interface Cell {
  readonly varied: Readonly<Record<string, unknown>>;
  readonly levels: Readonly<Record<string, Level>>;
}

export const MOST_TRIALS = 200_000;
const RUN_OPTIONS = Object.keys({ ...RUN_SCHEMAS, ...TASK_SCHEMAS });

const isListOf = (value: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.length > 0 && value.every(test);
const ENTRIES = satisfying<readonly Record<string, unknown>[]>(
  (value) => isListOf(value, isPlainObject),
  'a list of objects',
);

const SPEC_SCHEMAS = {
  data: ENTRIES,
  methods: v.optional(ENTRIES, [{}]),
  replicates: v.optional(wholeNumber(1, MOST_TRIALS)),
  seeds: v.optional(
    satisfying<readonly number[]>(
      (value) =>
        isListOf(value, (seed) => v.is(wholeNumber(0, Number.MAX_SAFE_INTEGER), seed)) &&
        new Set(value as []).size === (value as []).length,
      'a list of different whole numbers',
    ),
  ),
};

export const ENTRY_SCHEMAS = {
  name: v.optional(v.string('text')),
  grid: v.optional(
    satisfying<NonNullable<Entry['grid']>>(
      (value) => isPlainObject(value) && Object.values(value).every((list) => isListOf(list, () => true)),
      'an object with a list of values for each option',
    ),
    {},
  ),
};

/** Says where in the spec an error lies. Its names are fields there, and no flags. */
export async function within<Result>(place: string, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof SklarError) error.message = `In ${place}: ${error.message.replaceAll(/`(\w+)`/g, '"$1"')}`;
    throw error;
  }
}

export function parseSpec(spec: unknown): Promise<ExperimentSpec & Required<Pick<ExperimentSpec, 'methods'>>> {
  return within('the spec', () => {
    if (!isPlainObject(spec)) throw new OptionError('bad-option', 'It must be an object with a list of `data`.');
    refuseRunOptions(spec);
    const parsed = parseOptions(SPEC_SCHEMAS, spec);
    if (parsed.seeds && parsed.replicates)
      throw new OptionError('bad-option', 'Give `seeds` or `replicates`, and not both.');
    return parsed;
  });
}

export function refuseRunOptions(options: object): void {
  const name = RUN_OPTIONS.find((option) => option in optionsWithout(options, []));
  if (name !== undefined)
    throw new OptionError(
      'bad-option',
      `\`${name}\` belongs to the run. Give it as a flag, or as an option of runExperiment.`,
    );
}

/** Options travel to other threads and machines. */
export function checkPlainData(options: object): void {
  const isPlain = (value: unknown): boolean =>
    Array.isArray(value) || (isPlainObject(value) && Object.getPrototypeOf(value) === Object.prototype)
      ? Object.values(value).every(isPlain)
      : value === null || ['string', 'boolean', 'undefined'].includes(typeof value) || Number.isFinite(value);
  const [name] = Object.entries(options).find(([, value]) => !isPlain(value)) ?? [];
  if (name !== undefined)
    throw new OptionError('bad-option', `\`${name}\` must be plain JSON, since tasks carry no code.`);
  refuseRunOptions(options);
}

/** Runs a check of an entry's fixed options. */
export async function pointingToGrid<Result>(fixed: object, check: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await check();
  } catch (error) {
    const isList = ([name, value]: [string, unknown]): boolean =>
      Array.isArray(value) && (error as Error).message.startsWith(`\`${name}\` must be`);
    if (error instanceof OptionError && Object.entries(fixed).some(isList))
      error.message += ' To try several values, list them under `grid`.';
    throw error;
  }
}

export function levelOf(value: unknown): Level {
  return typeof value === 'object' ? JSON.stringify(value).replaceAll('"', '') : (value as Level);
}

/** The last option varies fastest. */
export function unfold(grid: NonNullable<Entry['grid']>, fixed: object): Cell[] {
  const twice = Object.keys(optionsWithout(fixed, [])).find((name) => name in grid);
  if (twice !== undefined)
    throw new OptionError('bad-option', `\`${twice}\` is both fixed and in the \`grid\`. Give it once.`);
  if (Object.values(grid).reduce((count, { length }) => count * length, 1) > MOST_TRIALS)
    throw new OptionError('bad-option', `The \`grid\` has over ${MOST_TRIALS} cells. Split the experiment.`);
  let cells: Cell[] = [{ varied: {}, levels: {} }];
  for (const [name, values] of Object.entries(grid)) {
    cells = cells.flatMap(({ varied, levels }) =>
      values.map((value) => ({ varied: { ...varied, [name]: value }, levels: { ...levels, [name]: levelOf(value) } })),
    );
  }
  return cells;
}
