// A factor model fits each class against the rest, so its greatest coordinate does not come with the class's chance.
// These offsets, added to draws, restore the chances.
import type { Factors } from '../../kernels/latent.js';
import { type Job, STREAMS } from '../job.js';
import type { CodedColumn, Coding } from '../margins/coding.js';

const TRIALS = 8192;
const STEPS = 15;
/** A class's share grows by more than the factor e for each unit of offset, so a full step would overshoot. */
const STEP_LENGTH = 0.5;
const NO_CELLS = {
  starts: new Int32Array(2),
  coordinates: new Int32Array(),
  lows: new Float64Array(),
  highs: new Float64Array(),
  links: new Int32Array(),
};

async function drawColumn({ engine, seed }: Job, model: Factors, { first, width }: CodedColumn): Promise<Float64Array> {
  const part = {
    width: model.width,
    loadings: model.loadings.slice(first * model.width, (first + width) * model.width),
    noise: model.noise.slice(first, first + width),
  };
  const rows = await engine.latentRows({ ...NO_CELLS, size: width });
  const draws = await rows.sampleFactors(part, 1, { seed, stream: STREAMS.classes, firstRow: first, draws: TRIALS });
  engine.release(rows);
  return draws;
}

function countWins(draws: Float64Array, offsets: Float64Array): Float64Array {
  const wins = new Float64Array(offsets.length);
  for (let origin = 0; origin < draws.length; origin += offsets.length) {
    let best = 0;
    for (let k = 1; k < offsets.length; k++)
      if (draws[origin + k] + offsets[k] > draws[origin + best] + offsets[best]) best = k;
    wins[best]++;
  }
  return wins;
}

/** For each coordinate. */
export async function classOffsets(job: Job, { columns, size }: Coding, model: Factors): Promise<Float64Array> {
  const offsets = new Float64Array(size);
  for (const column of columns.filter(({ classes }) => classes !== null)) {
    await job.breathe();
    const own = offsets.subarray(column.first, column.first + column.width);
    const chances = own.map((_, k) => job.engine.host.normalCdf(model.loadings[(column.first + k) * model.width]));
    const total = chances.reduce((sum, chance) => sum + chance);
    const draws = await drawColumn(job, model, column);
    for (let step = 0; step < STEPS; step++) {
      countWins(draws, own).forEach((wins, k) => {
        own[k] += STEP_LENGTH * Math.log(((TRIALS * chances[k]) / total + 1) / (wins + 1));
      });
    }
  }
  return offsets;
}
