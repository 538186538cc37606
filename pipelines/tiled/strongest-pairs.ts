import * as v from 'valibot';
import { LimitError } from '../../kernels/errors.js';
import { pairsOfKeys } from '../../kernels/pairs.js';
import { concatenate, pickValues } from '../../kernels/small-vectors.js';
import { CORRELATION_LIMIT } from '../correlation/latent.js';
import { warnOfPairs } from '../correlation/pair-warnings.js';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import { ENOUGH_ROWS, warnOfDoubtfulColumns, warnOfInfinities } from '../data/doubts.js';
import { toSource } from '../data/source.js';
import type { Data } from '../data/to-table.js';
import { type ColumnSummary, namesOfInfinite, prepareVariables } from '../data/variables.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { SHARE, oneOf, parseOptions, wholeNumber } from '../options.js';
import { PAIRWISE_CORRELATIONS, type PairwiseCorrelation } from './route.js';
import { type Sieve, type StrongPairs, scanPairs } from './scan.js';

export interface StrongestPairsOptions extends ColumnOptions, RunOptions {
  /** Default 'latent'. */
  readonly correlation?: PairwiseCorrelation;
  /** The most pairs to return. Default 1000, or all of them if `above` is given. */
  readonly top?: number;
  /** Return only pairs whose correlation exceeds this in absolute value. */
  readonly above?: number;
}

export interface CorrelatedPair {
  readonly source: string;
  readonly target: string;
  /** The pointwise estimate, without a repair. */
  readonly correlation: number;
  /** The rows in which both columns are present. */
  readonly rows: number;
}

export interface StrongestPairs extends Reported {
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  /** The strongest first. Equal ones are in the order of their columns. */
  readonly pairs: readonly CorrelatedPair[];
}

const MOST_PAIRS = 5_000_000;
const DEFAULT_TOP = 1000;
const SCHEMAS = {
  ...COLUMN_SCHEMAS,
  correlation: v.optional(oneOf(PAIRWISE_CORRELATIONS), 'latent'),
  top: v.optional(wholeNumber(1, MOST_PAIRS)),
  above: v.optional(SHARE),
  ...RUN_SCHEMAS,
};

type Kept = Record<keyof StrongPairs, Float64Array>;

/** Holds about twice the pairs that it is to keep. */
class Strongest implements Sieve {
  floor: number;
  private readonly count: number;
  private readonly keepsAll: boolean;
  private readonly rows: number;
  private parts: Kept[] = [];

  /** A `count` of null asks for all pairs above the floor. */
  constructor(count: number | null, floor: number, rows: number) {
    this.count = count ?? MOST_PAIRS;
    this.keepsAll = count === null;
    this.floor = floor;
    this.rows = rows;
  }

  add({ keys, values, shared }: StrongPairs): void {
    this.parts.push({ keys, values, shared: shared ?? new Float64Array(keys.length).fill(this.rows) });
    const held = this.parts.reduce((sum, part) => sum + part.keys.length, 0);
    if (this.keepsAll && held > MOST_PAIRS)
      throw new LimitError('too-large', `Over ${MOST_PAIRS} pairs are that strong. Raise \`above\`, or give \`top\`.`);
    if (held > 2 * this.count) this.parts = [this.sorted()];
  }

  sorted(): Kept {
    const [keys, values, shared] = (['keys', 'values', 'shared'] as const).map((field) =>
      concatenate(this.parts.map((part) => part[field])),
    );
    if (values.length > this.count) this.floor = values.map(Math.abs).toSorted().at(-this.count)!;
    const order = new Int32Array(values.length)
      .map((_, pair) => pair)
      .filter((pair) => Math.abs(values[pair]) >= this.floor)
      .toSorted((a, b) => Math.abs(values[b]) - Math.abs(values[a]) || keys[a] - keys[b])
      .subarray(0, this.count);
    return { keys: pickValues(keys, order), values: pickValues(values, order), shared: pickValues(shared, order) };
  }
}

function warnOfDoubts(job: Job, names: readonly string[], n: number, { keys, values, shared }: Kept): void {
  const warnWhere = (test: (pair: number) => boolean, code: string, explain: (pairs: string) => string): void =>
    warnOfPairs(
      job,
      names,
      pairsOfKeys(
        keys.filter((_, pair) => test(pair)),
        names.length,
      ),
      code,
      explain,
    );
  warnWhere(
    (pair) => Math.abs(values[pair]) >= CORRELATION_LIMIT,
    'near-copy',
    (pairs) =>
      `Correlation of ±0.999 or beyond for ${pairs}. One column may be derived from the other, or have a level too rare to tell.`,
  );
  warnWhere(
    (pair) => shared[pair] < Math.min(n, ENOUGH_ROWS),
    'few-shared-rows',
    (pairs) => `Under ${ENOUGH_ROWS} shared rows for ${pairs}, so the estimate is unreliable.`,
  );
}

/**
 * The most strongly correlated pairs of columns. It never holds the whole matrix, so the table may be very wide.
 *
 * @example
 * const { pairs } = await strongestPairs(table, { top: 100 });
 */
export async function strongestPairs(data: Data, options?: StrongestPairsOptions): Promise<StrongestPairs> {
  const settings = parseOptions(SCHEMAS, options);
  const { top, above, correlation } = settings;
  const source = await toSource(data, settings);
  return runJob({ ...settings, ...source.outline }, async (job) => {
    const variables = await prepareVariables(job, source, settings, 0);
    warnOfDoubtfulColumns(job, variables);
    warnOfInfinities(job, namesOfInfinite(variables));
    job.engine.release(variables.ranks);
    const floor = above === undefined ? 0 : above * (1 + Number.EPSILON) + Number.MIN_VALUE;
    const isComplete = top === undefined && above !== undefined;
    const strongest = new Strongest(isComplete ? null : (top ?? DEFAULT_TOP), floor, source.n);
    await scanPairs(job, variables, { correlation, softens: false }, strongest);
    const kept = strongest.sorted();

    const { columns } = variables;
    const names = columns.map(({ name }) => name);
    warnOfDoubts(job, names, source.n, kept);
    const pairs = Array.from(kept.keys, (key, pair) => ({
      source: names[Math.floor(key / names.length)],
      target: names[key % names.length],
      correlation: kept.values[pair],
      rows: kept.shared[pair],
    }));
    return { n: source.n, columns, pairs };
  });
}
