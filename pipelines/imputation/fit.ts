// From a table to a fitted model.
import { ENOUGH_ROWS } from '../data/doubts.js';
import type { Table } from '../data/table.js';
import { type Job, type Reported, runJob } from '../job.js';
import { sampleRows } from '../selection/folds.js';
import { counted, listed, quote } from '../wording.js';
import { type Coding, codingOf } from '../margins/coding.js';
import { type ModelColumn, modelColumns } from '../margins/columns.js';
import { type Choice, type Start, choose } from './choose.js';
import { type Fit, isFull, prepareInference } from './copula.js';
import { fitFull, fitMiniBatch } from './em.js';
import { type Cells, readEntries, rowRange } from '../margins/entries.js';

import { type Local, tuneLocal } from './local.js';
import { fitLowRank } from './low-rank.js';
import { type ModelSettings, askedMethod } from './options.js';

export interface ImputationModel extends Choice, Fit {
  readonly n: number;
  readonly columns: readonly ModelColumn[];
  readonly local: Local | null;
}

const BATCHES = 50;
const LOCAL_ROWS = { least: 100, most: 5000, mostValues: 200_000 };
const TOLERANCES = { full: 0.5, lowRank: 0.01 };

/** Fits the chosen model to some rows, from `choice.copula`. `strictness` divides the tolerance. */
export function fitChoice(
  job: Job,
  coding: Coding,
  sample: { readonly cells: Cells; readonly rows: Int32Array },
  { method, shrink, copula }: Start,
  { maxIterations, batchSize }: ModelSettings,
  strictness = 1,
): Promise<Fit> {
  const { cells, rows } = sample;
  if (!isFull(copula)) {
    const plan = { rank: copula.width - 1, tolerance: TOLERANCES.lowRank / strictness, maxIterations };
    return fitLowRank(job, coding, readEntries(cells, rows), copula, plan);
  }
  const plan = {
    shrink: shrink!,
    tolerance: TOLERANCES.full / strictness,
    maxIterations,
    sweeps: strictness > 1 ? 2 : 1,
  };
  if (method === 'full') return fitFull(job, coding, readEntries(cells, rows), copula, plan);
  const usualSize = Math.max(100, 2 * coding.size, Math.ceil(rows.length / BATCHES));
  return fitMiniBatch(job, coding, sample, copula, { ...plan, batchSize: batchSize ?? usualSize });
}

export function warnOfEarlyStop(job: Job, { converged, iterations }: Omit<Fit, 'copula'>): void {
  if (converged) return;
  const problem = `EM was still moving after ${counted(iterations, 'iteration')}.`;
  job.warn('not-converged', `${problem} Raise \`maxIterations\`, or leave out columns with very few values.`);
}

function warnOfFewValues(job: Job, columns: readonly ModelColumn[], n: number): void {
  const names = columns.filter(({ missing }) => missing > 0 && n - missing < ENOUGH_ROWS).map(({ name }) => name);
  if (names.length === 0) return;
  const problem = `There are under ${ENOUGH_ROWS} values in ${listed(names.map(quote))}.`;
  job.warn('few-values', `${problem} What fills the holes there is less sure than it looks.`, names);
}

/** Also returns the table's cells, as the model reads them. */
export async function fitModel(
  job: Job,
  table: Table,
  settings: ModelSettings & { readonly draws?: number },
): Promise<{ model: ImputationModel; cells: Cells }> {
  const { n } = table;
  const { columns, cells } = await modelColumns(job, table, settings);
  warnOfFewValues(job, columns, n);
  const coding = codingOf(job.engine.host, columns);
  const choice = await choose(job, coding, cells, settings, settings.draws !== undefined);
  job.begin('fitting the copula');
  const fit = await fitChoice(job, coding, { cells, rows: rowRange(0, n) }, choice, settings);
  warnOfEarlyStop(job, fit);
  let local: Local | null = null;
  if (settings.local && isFull(fit.copula) && n >= LOCAL_ROWS.least && coding.size > 1) {
    const rows = await sampleRows(job, n, Math.min(LOCAL_ROWS.most, Math.ceil(LOCAL_ROWS.mostValues / coding.size)));
    local = await tuneLocal(job, coding, await prepareInference(job, coding, fit.copula), readEntries(cells, rows));
  }
  return { model: { n, columns, ...choice, ...fit, local }, cells };
}

/** A job that fits a model to this table. Only a wide one has enough work for a GPU. */
export function runOnTable<Result extends object>(
  { n, names }: Table,
  settings: ModelSettings,
  work: (job: Job) => Promise<Result>,
): Promise<Result & Reported> {
  askedMethod(settings);
  return runJob(
    { ...settings, workload: { observations: n, variables: settings.columns?.length ?? names.length } },
    work,
  );
}
