// What a model says about the holes of some rows, a chunk at a time.
import type { Posterior } from '../../kernels/latent.js';
import { type Job, STREAMS, streamOfRound } from '../job.js';
import { type Coding, codingOf, decode, decodeDraw, encode } from '../margins/coding.js';
import { type Inference, prepareInference } from './copula.js';
import { type Cells, chunksOf, emptyEntries, readEntries, rowRange } from '../margins/entries.js';
import type { ImputationModel } from './fit.js';
import { correctLocally } from './local.js';
import type { Quantiles } from '../margins/quantiles.js';

export interface Predictor {
  readonly model: ImputationModel;
  readonly coding: Coding<Quantiles>;
  readonly inference: Inference;
}

export interface Prediction extends Posterior {
  /** The rows that have holes. The other arrays are these by the coordinates. */
  readonly rows: Int32Array;
  /** The means after the local correction. */
  readonly centres: Float64Array;
}

/** Synthetic rows come in groups that share one factorisation. */
const DRAWS_PER_GROUP = 64;

export async function preparePredictor(job: Job, model: ImputationModel): Promise<Predictor> {
  const coding = codingOf(job.engine.host, model.columns);
  return { model, coding, inference: await prepareInference(job, coding, model.copula) };
}

function* chunksWithHoles(cells: Cells, valuesPerRow: number): Generator<Int32Array> {
  const hasHole = new Uint8Array(cells[0].length);
  for (const column of cells)
    for (let row = 0; row < column.length; row++) if (Number.isNaN(column[row])) hasHole[row] = 1;
  const rows = Int32Array.from(hasHole.keys()).filter((row) => hasHole[row]);
  for (const places of chunksOf(rows.length, valuesPerRow)) yield places.map((place) => rows[place]);
}

export async function* predict(
  job: Job,
  { model, coding, inference }: Predictor,
  cells: Cells,
): AsyncGenerator<Prediction> {
  job.begin('filling the holes');
  for (const rows of chunksWithHoles(cells, coding.size)) {
    await job.breathe(rows[0] / cells[0].length);
    const boxes = encode(coding, readEntries(cells, rows), inference.form);
    const { means, variances } = await inference.posterior(boxes);
    const centres = model.local ? await correctLocally(job, inference, model.local, boxes, means) : means;
    yield { rows, means, variances, centres };
  }
}

function fillRows(
  { columns, size }: Coding,
  cells: Cells,
  rows: Int32Array,
  latent: Float64Array,
  read: typeof decode,
): void {
  columns.forEach((column, j) => {
    const values = cells[j];
    for (let i = 0; i < rows.length; i++)
      if (Number.isNaN(values[rows[i]])) values[rows[i]] = read(column, latent, i * size);
  });
}

/** A copy of the cells with the best value in every hole. */
export async function guessHoles(job: Job, predictor: Predictor, cells: Cells): Promise<Cells> {
  const guesses = cells.map((column) => column.slice());
  for await (const { rows, centres } of predict(job, predictor, cells))
    fillRows(predictor.coding, guesses, rows, centres, decode);
  return guesses;
}

/** A copy of the cells with a random draw in every hole. Each `round` has draws of its own. */
export async function drawHoles(job: Job, inference: Inference, cells: Cells, round: number): Promise<Cells> {
  const drawn = cells.map((column) => column.slice());
  for (const rows of chunksWithHoles(cells, inference.coding.size)) {
    await job.breathe();
    const sampling = { stream: streamOfRound(STREAMS.imputations, round), firstRow: rows[0], draws: 1 };
    fillRows(inference.coding, drawn, rows, await inference.sample(readEntries(cells, rows), sampling), decodeDraw);
  }
  return drawn;
}

export async function drawRows(job: Job, inference: Inference, n: number): Promise<Cells> {
  const { columns, size } = inference.coding;
  const drawn = columns.map(() => new Float64Array(n).fill(NaN));
  for (const groups of chunksOf(Math.ceil(n / DRAWS_PER_GROUP), DRAWS_PER_GROUP * size)) {
    const first = groups[0] * DRAWS_PER_GROUP;
    await job.breathe(first / n);
    const sampling = { stream: STREAMS.synthetic, firstRow: groups[0], draws: DRAWS_PER_GROUP };
    const latent = await inference.sample(emptyEntries(groups.length), sampling);
    fillRows(
      inference.coding,
      drawn,
      rowRange(first, Math.min(n, first + groups.length * DRAWS_PER_GROUP)),
      latent,
      decodeDraw,
    );
  }
  return drawn;
}
