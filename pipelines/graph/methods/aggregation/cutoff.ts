// The hard threshold for a correlation matrix, chosen by random splits (Bickel and Levina 2008).
import { type Job, STREAMS, drawUniform, streamOfRound } from '../../../job.js';
import type { GraphRows } from '../../graph-data.js';

const SPLITS = 20;
const GRID = 200;
const LEAST_ROWS = 3;

/** Adds what each pair would lose, if it were set to 0, to the step of the grid at which that happens. */
function addLosses(losses: Float64Array, trained: Float64Array, heldOut: Float64Array): void {
  const size = Math.sqrt(trained.length);
  for (let j = 0; j < size; j++) {
    for (let entry = j * size; entry < j * size + j; entry++) {
      const step = Math.min(GRID, Math.floor(Math.abs(trained[entry]) * GRID) + 1);
      losses[step] += heldOut[entry] ** 2 - (trained[entry] - heldOut[entry]) ** 2;
    }
  }
}

/** `rows` are at least 6 of the table's. */
export async function chooseCutoff(
  job: Job,
  { pick, origins }: Pick<GraphRows, 'pick' | 'origins'>,
  rows: Int32Array,
): Promise<number> {
  const heldOutCount = Math.max(LEAST_ROWS, Math.floor(rows.length / Math.log(rows.length)));
  const correlate = async (some: Int32Array): Promise<Float64Array> => (await pick(some)).pointwise();
  const losses = new Float64Array(GRID + 1);
  for (let split = 0; split < SPLITS; split++) {
    job.begin(`choosing the cutoff, split ${split + 1} of ${SPLITS}`);
    const keys = await drawUniform(job, rows.length, streamOfRound(STREAMS.search, split + 1));
    // The copies of a row stay side by side.
    for (let place = 1; place < rows.length; place++)
      if (origins && origins[rows[place]] === origins[rows[place - 1]]) keys[place] = keys[place - 1];
    const order = Int32Array.from(rows.keys()).toSorted((a, b) => keys[a] - keys[b]);
    const shuffled = order.map((place) => rows[place]);
    addLosses(
      losses,
      await correlate(shuffled.subarray(heldOutCount)),
      await correlate(shuffled.subarray(0, heldOutCount)),
    );
  }
  for (let step = 1; step <= GRID; step++) losses[step] += losses[step - 1];
  return losses.indexOf(Math.min(...losses)) / GRID;
}
