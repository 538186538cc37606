// From a table to a fitted model: choose the method by shape, tune it on held-out cells, and fit it to all cells.
import { LimitError, OptionError } from '../../kernels/errors.js';
import { MOST_COORDINATES } from '../../kernels/latent.js';
import type { Table } from '../data/table.js';
import { type Job, type Reported, runJob } from '../job.js';
import { sampleRows } from '../selection/folds.js';
import { counted } from '../wording.js';
import { type Coding, codingOf } from '../margins/coding.js';
import { type ModelColumn, modelColumns } from '../margins/columns.js';
import { type Copula, type Fit, isFull, prepareInference } from './copula.js';
import { fitFull, fitMiniBatch } from './em.js';
import { type Cells, readEntries, rowRange } from '../margins/entries.js';
import { holdOut } from './held-out.js';
import { type Local, tuneLocal } from './local.js';
import { fitLowRank } from './low-rank.js';
import { type ImputationMethod, type ModelSettings, askedMethod } from './options.js';
import { mildShrink, searchRank, searchShrink } from './search.js';
import { startFull } from './start.js';

/** What the search settled. */
export interface Choice {
  readonly method: ImputationMethod;
  /** Null for the low-rank method. */
  readonly shrink: number | null;
  /** The factor on the latent variances that held-out cells called for. */
  readonly inflation: number;
}

export interface ImputationModel extends Choice, Fit {
  readonly n: number;
  readonly columns: readonly ModelColumn[];
  readonly local: Local | null;
}

/** In coordinates, and in rows for each coordinate. */
const WIDE = { always: 400, mayBe: 100, worthTrying: 20, rowsEach: 10 };
const AMPLE_ROWS_EACH = 30;
const LONG_ROWS = 20_000;
const BATCHES = 50;
const START_ROWS = 2000;
const LOCAL_ROWS = { least: 100, most: 5000, mostValues: 200_000 };
/** Of the moments of the factors for every row, and of their table for every coordinate. */
const MOST_FACTOR_BYTES = 2 ** 31;
const LARGEST_SEARCHED_RANK = 56;
const TOLERANCES = { full: 0.3, lowRank: 0.01 };

/** The methods that suit the shape. Of two, held-out cells pick one. */
function methodsFor({ columns, size }: Coding, n: number, { shrink }: ModelSettings): ImputationMethod[] {
  const full = n > LONG_ROWS ? 'mini-batch' : 'full';
  if (shrink !== undefined) return [full];
  const isShort = n < WIDE.rowsEach * size;
  // A full model solves all of a row's wide intervals together, at cubic cost.
  const discrete = columns.reduce((sum, { type, width }) => sum + (type === 'continuous' ? 0 : width), 0);
  if (size > WIDE.always || (size > WIDE.mayBe && isShort) || discrete > WIDE.mayBe) return ['low-rank'];
  return size >= WIDE.worthTrying && isShort ? ['full', 'low-rank'] : [full];
}

export function checkFullFits(size: number, remedy: string): void {
  if (size <= MOST_COORDINATES) return;
  const problem = `A full model may have ${MOST_COORDINATES} latent columns, and this one needs ${size}.`;
  throw new LimitError('too-large', `${problem} ${remedy}`);
}

function checkShape(methods: readonly ImputationMethod[], size: number, n: number, { rank }: ModelSettings): void {
  if (methods[0] !== 'low-rank') return checkFullFits(size, 'Set `method` to low-rank, or use fewer columns.');
  if (rank !== undefined && rank >= Math.max(2, size))
    throw new OptionError('bad-option', `\`rank\` must be below the ${counted(size, 'latent column')}; got ${rank}.`);
  const most = Math.floor(Math.sqrt(MOST_FACTOR_BYTES / (8 * (n + 2 * size)))) - 1;
  if (most >= (rank ?? Math.min(size / 2, n / 2, LARGEST_SEARCHED_RANK))) return;
  throw new LimitError(
    'too-large',
    `A table of this size can have at most ${most} factors. Give a \`rank\` up to that.`,
  );
}

async function choose(
  job: Job,
  coding: Coding,
  cells: Cells,
  settings: ModelSettings,
): Promise<Choice & { copula: Copula }> {
  const n = cells[0].length;
  const asked = askedMethod(settings);
  const methods = asked === null ? methodsFor(coding, n, settings) : [asked];
  checkShape(methods, coding.size, n, settings);
  const [method] = methods;
  if (method !== 'low-rank' && n >= AMPLE_ROWS_EACH * coding.size) {
    job.begin('correlating');
    const rows = await sampleRows(job, n, Math.max(START_ROWS, AMPLE_ROWS_EACH * coding.size));
    const copula = await startFull(job, coding, readEntries(cells, rows));
    return { method, shrink: settings.shrink ?? (await mildShrink(job, copula, n)), inflation: 1, copula };
  }
  const split = await holdOut(job, readEntries(cells));
  const full = method === 'low-rank' ? null : await searchShrink(job, coding, split, settings.shrink);
  const lowRank = methods.includes('low-rank') ? await searchRank(job, coding, split, settings.rank) : null;
  const { copula, inflation, setting } = full && full.score >= (lowRank?.score ?? -Infinity) ? full : lowRank!;
  return isFull(copula)
    ? { method, shrink: setting, inflation, copula }
    : { method: 'low-rank', shrink: null, inflation, copula };
}

/** Fits the chosen model to some rows, from `choice.copula`. `strictness` divides the tolerance. */
export function fitChoice(
  job: Job,
  coding: Coding,
  sample: { readonly cells: Cells; readonly rows: Int32Array },
  { method, shrink, copula }: Choice & { readonly copula: Copula },
  { maxIterations, batchSize }: ModelSettings,
  strictness = 1,
): Promise<Fit> {
  const { cells, rows } = sample;
  if (!isFull(copula)) {
    const plan = { rank: copula.width - 1, tolerance: TOLERANCES.lowRank / strictness, maxIterations };
    return fitLowRank(job, coding, readEntries(cells, rows), copula, plan);
  }
  if (method === 'full') {
    const plan = {
      shrink: shrink!,
      tolerance: TOLERANCES.full / strictness,
      maxIterations,
      sweeps: strictness > 1 ? 2 : 1,
    };
    return fitFull(job, coding, readEntries(cells, rows), copula, plan);
  }
  const usualSize = Math.max(100, 2 * coding.size, Math.ceil(rows.length / BATCHES));
  return fitMiniBatch(job, coding, sample, copula, { shrink: shrink!, batchSize: batchSize ?? usualSize });
}

export function warnOfEarlyStop(job: Job, { converged, iterations }: Omit<Fit, 'copula'>): void {
  if (converged) return;
  const problem = `EM was still moving after ${counted(iterations, 'iteration')}.`;
  job.warn('not-converged', `${problem} Raise \`maxIterations\`, or leave out columns with very few values.`);
}

/** Also returns the table's cells, as the model reads them. */
export async function fitModel(
  job: Job,
  table: Table,
  settings: ModelSettings,
): Promise<{ model: ImputationModel; cells: Cells }> {
  const { n } = table;
  const { columns, cells } = await modelColumns(job, table, settings);
  const coding = codingOf(job.engine.host, columns);
  const choice = await choose(job, coding, cells, settings);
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
