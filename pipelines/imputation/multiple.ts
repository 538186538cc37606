import * as v from 'valibot';
import { LimitError } from '../../kernels/errors.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import { MOST_CELLS } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import { type Job, type Reported, STREAMS, streamOfRound } from '../job.js';
import { parseOptions, wholeNumber } from '../options.js';
import { bootstrapRows } from '../selection/folds.js';
import { codingOf } from '../margins/coding.js';
import type { ModelColumn } from '../margins/columns.js';
import type { Choice } from './choose.js';
import { prepareInference } from './copula.js';
import { type Filled, fillTable, warnOfUnfilled } from './filled-table.js';
import { fitChoice, fitModel, runOnTable, warnOfEarlyStop } from './fit.js';
import { MODEL_SCHEMAS, type ModelOptions, type ModelSettings } from './options.js';
import { drawHoles } from './predict.js';

export interface DrawOptions extends ModelOptions {
  /** The number of completed tables. Default 5. */
  readonly draws?: number;
}

export interface Imputations extends Reported {
  readonly tables: readonly Filled[];
}

export const DRAWS = v.optional(wholeNumber(1, 1000), 5);
const SCHEMAS = { ...MODEL_SCHEMAS, draws: DRAWS };
/** A refit starts at the estimate, so stopping it early would understate how far the estimate varies. */
const REFIT_STRICTNESS = 4;
const NOTABLE_SHRINK = 0.1;

/** A value that the sample lacks keeps a place on the latent scale. At either end it needs more, or it would lie far out. */
const LEAST_COUNTS = { inner: 0.01, outer: 0.5 };

/** The margin of a bootstrap sample. */
function recount(column: ModelColumn, cells: Float64Array, rows: Int32Array): ModelColumn {
  const last = column.values.length - 1;
  const counts = column.counts.map(() => 0);
  for (const row of rows) if (Number.isFinite(cells[row])) counts[firstNotBelow(column.values, cells[row])]++;
  const leastOf = (k: number): number => (k === 0 || k === last ? LEAST_COUNTS.outer : LEAST_COUNTS.inner);
  return { ...column, counts: counts.map((count, k) => Math.max(count, leastOf(k))) };
}

function warnOfWeakening(job: Job, { shrink }: Choice, settings: ModelSettings): void {
  if (settings.rank !== undefined || settings.shrink !== undefined || (shrink !== null && shrink < NOTABLE_SHRINK))
    return;
  const problem = `The table has few rows for its columns, so the model is ${shrink === null ? 'of low rank' : 'shrunk'}.`;
  const effect = 'That weakens the dependence in the draws, and biases slopes towards 0';
  job.warn('weakened-draws', `${problem} ${effect}. Give only the \`columns\` that bear on the analysis.`);
}

/**
 * Multiple imputation (Rubin 1987): tables whose holes are drawn at random, each from a model fitted to a bootstrap
 * sample of the rows. Analyse each table, and combine the results with `poolEstimates`.
 *
 * @example
 * const { tables } = await drawImputations(table, { draws: 20 });
 */
export async function drawImputations(data: Data, options?: DrawOptions): Promise<Imputations> {
  const settings = parseOptions(SCHEMAS, options);
  const table = await toTable(data, settings.signal);
  const most = Math.floor(MOST_CELLS / (table.n * table.names.length));
  if (settings.draws > most)
    throw new LimitError('too-large', `The tables together may have ${MOST_CELLS} cells. Lower \`draws\` to ${most}.`);
  return runOnTable(table, settings, async (job) => {
    const { model, cells } = await fitModel(job, table, settings);

    warnOfWeakening(job, model, settings);
    const tables: Filled[] = [];
    let converged = true;
    for (let round = 0; round < settings.draws; round++) {
      job.begin(`drawing table ${round + 1} of ${settings.draws}`);
      const rows = await bootstrapRows(job, table.n, streamOfRound(STREAMS.bootstrap, round));
      const coding = codingOf(
        job.engine.host,
        model.columns.map((column, j) => recount(column, cells[j], rows)),
      );
      const refit = await fitChoice(job, coding, { cells, rows }, model, settings, REFIT_STRICTNESS);
      converged &&= refit.converged;
      const inference = await prepareInference(job, coding, refit.copula);
      tables.push(fillTable(table, model.columns, await drawHoles(job, inference, cells, round)));
    }
    if (model.converged) warnOfEarlyStop(job, { converged, iterations: settings.maxIterations });
    warnOfUnfilled(job, tables[0]);
    return { tables };
  });
}
