// All that a stream remembers, and how rows advance it. Its size does not grow with the rows.
import type { HostSteps } from '../../../kernels/host.js';
import type { Job } from '../../job.js';
import { type Coding, decode, encode, layOut, widthOf } from '../../margins/coding.js';
import type { ModelColumn } from '../../margins/columns.js';
import { type FullCopula, prepareInference } from '../copula.js';
import { type Cells, chunksOf, readEntries, rowRange } from '../../margins/entries.js';
import { type ChangeTest, type Detector, type DetectorPlan, watch } from './changes.js';
import { finite } from '../../margins/quantiles.js';
import { learn } from './learn.js';
import { Window, type WindowPlan } from './window.js';

export interface StreamPlan extends WindowPlan, DetectorPlan {
  readonly batchSize: number;
}

export interface StreamState {
  readonly plan: StreamPlan;
  readonly n: number;
  readonly columns: readonly ModelColumn[];
  /** For each column, from the oldest value to the newest. Empty for a nominal one. */
  readonly windows: readonly (readonly number[])[];
  readonly copula: FullCopula;
  /** The columns of the rows that have come since the last full batch. */
  readonly pending: Cells;
  readonly detector: Detector | null;
}

/** A column that was constant at the start may vary later, so it has a coordinate too. */
export function streamWidthOf(column: ModelColumn): number {
  return Math.max(1, widthOf(column));
}

function windowCoding(
  host: HostSteps,
  { columns, plan, windows }: Pick<StreamState, 'columns' | 'plan' | 'windows'>,
): Coding<Window> {
  return layOut(columns, (column, j) => new Window(host, column, plan, windows[j]), streamWidthOf);
}

function slide({ columns }: Coding<Window>, cells: Cells, row: number): void {
  columns.forEach(({ scale }, j) => scale?.add(cells[j][row]));
}

/** Writes the holes of these rows. If it `slides`, each row sees the windows as the rows before it left them. */
async function guessRows(
  job: Job,
  state: StreamState,
  cells: Cells,
  rows: Int32Array,
  guesses: Cells,
  slides: boolean,
): Promise<Coding<Window>> {
  const [reading, writing] = [windowCoding(job.engine.host, state), windowCoding(job.engine.host, state)];
  const inference = await prepareInference(job, reading, state.copula);
  const afterRow = slides ? (place: number): void => slide(reading, cells, rows[place]) : undefined;
  const { means } = await inference.posterior(encode(reading, readEntries(cells, rows), inference.form, afterRow));
  rows.forEach((row, place) => {
    writing.columns.forEach((column, j) => {
      if (Number.isNaN(cells[j][row])) guesses[j][row] = decode(column, means, place * writing.size);
    });
    if (slides) slide(writing, cells, row);
  });
  return writing;
}

export async function guessOnly(job: Job, state: StreamState, cells: Cells): Promise<Cells> {
  const guesses = cells.map((column) => column.slice());
  for (const rows of chunksOf(cells[0].length, state.copula.mean.length)) {
    await job.breathe(rows[0] / cells[0].length);
    await guessRows(job, state, cells, rows, guesses, false);
  }
  return guesses;
}

async function endBatch(job: Job, state: StreamState): Promise<{ state: StreamState; test: ChangeTest | null }> {
  const { plan, copula: before, n } = state;
  // Decay is for filling holes. A replica's values must come from the whole window, as real ones do.
  const coding = windowCoding(job.engine.host, { ...state, plan: { ...plan, decay: 1 } });
  const batch = readEntries(state.pending);
  const after = await learn(job, coding, before, batch, plan.step);
  const watched = state.detector && (await watch(job, coding, state.detector, { batch, before, after, rows: n }, plan));
  const pending = state.pending.map(() => new Float64Array());
  return {
    state: { ...state, copula: after, pending, detector: watched?.detector ?? null },
    test: watched?.test ?? null,
  };
}

/** Fills each row from what came before it, and then learns from it. How the rows are split over calls has no effect. */
export async function advance(
  job: Job,
  start: StreamState,
  cells: Cells,
): Promise<{ state: StreamState; guesses: Cells; tests: ChangeTest[] }> {
  const count = cells[0].length;
  const guesses = cells.map((column) => column.slice());
  const tests: ChangeTest[] = [];
  let state = start;
  for (let first = 0, end = 0; first < count; first = end) {
    await job.breathe(first / count);
    end = Math.min(count, first + state.plan.batchSize - state.pending[0].length);
    const coding = await guessRows(job, state, cells, rowRange(first, end), guesses, true);
    state = {
      ...state,
      n: state.n + end - first,
      windows: coding.columns.map(({ scale }) => scale?.latest ?? []),
      pending: state.pending.map((column, j) =>
        Float64Array.from([...column, ...cells[j].subarray(first, end).map(finite)]),
      ),
    };
    if (state.pending[0].length < state.plan.batchSize) continue;
    const ended = await endBatch(job, state);
    state = ended.state;
    if (ended.test) tests.push(ended.test);
  }
  return { state, guesses, tests };
}
