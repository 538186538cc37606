import * as v from 'valibot';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../../data/column-options.js';
import type { Table } from '../../data/table.js';
import { type Data, toTable } from '../../data/to-table.js';
import type { ColumnSummary } from '../../data/variables.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../../job.js';
import { SWITCH, type Settings, numberWhere, parseOptions, refuseUnused, wholeNumber } from '../../options.js';
import { layOut } from '../../margins/coding.js';
import { modelColumns, summaryOf } from '../../margins/columns.js';
import { readEntries } from '../../margins/entries.js';
import { fitFull } from '../em.js';
import { type Filled, type FilledTable, fillTable, warnOfUnfilled } from '../filled-table.js';
import { checkFullFits } from '../choose.js';
import { warnOfEarlyStop } from '../fit.js';
import { matchColumns, toRows } from '../../margins/match.js';
import { BATCH_SIZE } from '../options.js';
import { Quantiles } from '../../margins/quantiles.js';
import { shrinkFor } from '../search.js';
import { startFull } from '../start.js';
import { type ChangeTest, newDetector } from './changes.js';
import { standardise } from './learn.js';
import { type StreamState, advance, guessOnly, streamWidthOf } from './state.js';
import { storeStream } from './stored.js';

export interface StreamOptions extends ColumnOptions, RunOptions {
  /** How many of its latest values give a column its margin. Default 200. */
  readonly window?: number;
  /** The weight of a value against the next newer one when a hole is filled. Near 0 the last one carries on. Default 1. */
  readonly decay?: number;
  /** The rows between updates of the correlations. Default 40, or twice the latent columns if that is more. */
  readonly batchSize?: number;
  /** The weight of a new batch in the correlations. Default 0.3. */
  readonly step?: number;
  /** Whether to test each batch for a change in dependence. Default false. */
  readonly detectChanges?: boolean;
  /** The expected share of false alarms among all alarms. Default 0.05. */
  readonly falseDiscoveryRate?: number;
}

const OPEN_SHARE = numberWhere((value) => value > 0 && value < 1, 'a number between 0 and 1');
export const DEFAULT_WINDOW = 200;

const SCHEMAS = {
  ...COLUMN_SCHEMAS,
  window: v.optional(wholeNumber(2, 100_000), DEFAULT_WINDOW),
  decay: v.optional(
    numberWhere((value) => value > 0 && value <= 1, 'a number above 0 and at most 1'),
    1,
  ),
  batchSize: BATCH_SIZE,
  step: v.optional(OPEN_SHARE, 0.3),
  detectChanges: SWITCH,
  falseDiscoveryRate: v.optional(OPEN_SHARE, 0.05),
  ...RUN_SCHEMAS,
};

/** Fills rows as they come, in fixed memory, and follows drift. `JSON.stringify` saves it, for `loadModel`. */
export class StreamImputer implements Reported {
  readonly kind = 'stream-imputer';
  /** As they were in the first rows. */
  readonly columns: readonly ColumnSummary[];
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];
  #state: StreamState;
  #lastCall: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(state: StreamState, { warnings, run }: Reported) {
    this.#state = state;
    this.columns = state.columns.map(summaryOf);
    this.warnings = warnings;
    this.run = run;
  }

  /** The rows that it has learnt from. */
  get n(): number {
    return this.#state.n;
  }

  /** Fills rows without learning from them. When a row's late values come, `push` it. */
  transform(data: Data, options?: RunOptions): Promise<FilledTable> {
    return this.#inTurn(data, options, async (job, table) => {
      const state = this.#state;
      return fillTable(table, state.columns, await guessOnly(job, state, matchColumns(job, state.columns, table)));
    });
  }

  /** Fills each row from the rows before it, and learns from it. A call that fails leaves the stream as it was. */
  push(data: Data, options?: RunOptions): Promise<FilledTable & { readonly tests: readonly ChangeTest[] }> {
    return this.#inTurn(data, options, async (job, table) => {
      const { columns } = this.#state;
      const { state, guesses, tests } = await advance(job, this.#state, matchColumns(job, columns, table));
      this.#state = state;
      return Object.assign(fillTable(table, columns, guesses), { tests });
    });
  }

  toJSON(): object {
    return storeStream(this.#state, this);
  }

  /** Calls take effect in the order in which they were made. */
  #inTurn<Result extends Filled>(
    data: Data,
    options: RunOptions | undefined,
    work: (job: Job, table: Table) => Promise<Result>,
  ): Promise<Result & Reported> {
    const call = this.#lastCall.then(async () => {
      const settings = parseOptions(RUN_SCHEMAS, options);
      const table = await toRows(data, settings.signal);
      return runJob({ ...settings, seed: options?.seed ?? this.run.seed }, async (job) => {
        job.begin('filling the holes');
        const filled = await work(job, table);
        warnOfUnfilled(job, filled);
        return filled;
      });
    });
    this.#lastCall = call.then(
      () => {},
      () => {},
    );
    return call;
  }
}

async function startStream(job: Job, table: Table, settings: Settings<typeof SCHEMAS>): Promise<StreamState> {
  const { window, decay, step, falseDiscoveryRate } = settings;
  const { columns, cells } = await modelColumns(job, table, settings);
  const coding = layOut(columns, (column) => new Quantiles(job.engine.host, column), streamWidthOf);
  checkFullFits(coding.size, 'Use fewer columns.');
  job.begin('fitting the copula');
  const entries = readEntries(cells);
  const emPlan = { shrink: shrinkFor(coding.size, table.n), tolerance: 0.5, maxIterations: 200, sweeps: 2 };
  const fit = await fitFull(job, coding, entries, await startFull(job, coding, entries), emPlan);
  warnOfEarlyStop(job, fit);
  const copula = standardise(coding, fit.copula);
  return {
    plan: { window, decay, step, falseDiscoveryRate, batchSize: settings.batchSize ?? Math.max(40, 2 * coding.size) },
    n: table.n,
    columns,
    windows: cells.map((values, j) =>
      columns[j].classes ? [] : Array.from(values.filter(Number.isFinite).slice(-window)),
    ),
    copula,
    pending: cells.map(() => new Float64Array()),
    detector: settings.detectChanges ? newDetector(copula) : null,
  };
}

/**
 * Starts a streaming imputer (Zhao et al. 2022) from the first rows, which fix the columns, their types and their labels.
 *
 * @example
 * const stream = await fitStreamImputer(firstRows, { detectChanges: true });
 * const filled = await stream.push(nextRows);
 */
export async function fitStreamImputer(data: Data, options?: StreamOptions): Promise<StreamImputer> {
  const settings = parseOptions(SCHEMAS, options);
  if (!settings.detectChanges) refuseUnused(options, ['falseDiscoveryRate'], 'without `detectChanges`');
  const table = await toTable(data, settings.signal);
  const { state, ...report } = await runJob(settings, async (job) => ({
    state: await startStream(job, table, settings),
  }));
  return new StreamImputer(state, report);
}
