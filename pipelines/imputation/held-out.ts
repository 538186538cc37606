// Hides some observed cells, and scores a model by the probability that it gives them.
import type { HostSteps } from '../../kernels/host.js';
import { type Job, STREAMS, drawUniform } from '../job.js';
import { type Coding, encode } from '../margins/coding.js';
import { type Copula, prepareInference } from './copula.js';
import { type Entries, chunksOf, filterEntries, sliceEntries } from '../margins/entries.js';

export interface Split {
  readonly training: Entries;
  readonly hidden: Entries;
}

export interface Score {
  /** The mean log-probability of a hidden cell. */
  readonly score: number;
  /** The factor on the latent variances at which that is greatest. */
  readonly inflation: number;
}

const HIDDEN_SHARE = 0.1;
const MOST_HIDDEN = 20_000;
const INFLATIONS = [1, 1.05, 1.1, 1.2, 1.3, 1.5, 1.75, 2, 2.5, 3];
/** One wild cell must not decide the choice. */
const LEAST_LIKELIHOOD = 1e-6;

/** A latent interval about its predicted mean, in predicted standard deviations. */
interface Miss {
  readonly low: number;
  readonly high: number;
  readonly deviation: number;
}

export async function holdOut(job: Job, entries: Entries): Promise<Split> {
  const draws = await drawUniform(job, Math.max(1, entries.values.length), STREAMS.heldOut);
  const share = Math.min(HIDDEN_SHARE, MOST_HIDDEN / draws.length);
  return {
    training: filterEntries(entries, (cell) => draws[cell] >= share),
    hidden: filterEntries(entries, (cell) => draws[cell] < share),
  };
}

async function findMisses(job: Job, coding: Coding, copula: Copula, { training, hidden }: Split): Promise<Miss[]> {
  const { size } = coding;
  const inference = await prepareInference(job, coding, copula);
  const misses: Miss[] = [];
  for (const rows of chunksOf(training.rows, size)) {
    const { means, variances } = await inference.posterior(
      encode(coding, sliceEntries(training, rows), inference.form),
    );
    const truth = encode(coding, sliceEntries(hidden, rows), { hasRivals: true, tightness: null });
    for (let row = 0; row < rows.length; row++) {
      for (let cell = truth.starts[row]; cell < truth.starts[row + 1]; cell++) {
        const measure = (values: Float64Array, sign: number): number =>
          values[row * size + truth.coordinates[cell]] +
          (truth.links[cell] < 0 ? 0 : sign * values[row * size + truth.links[cell]]);
        const [mean, deviation] = [measure(means, -1), Math.sqrt(measure(variances, 1))];
        misses.push({
          low: (truth.lows[cell] - mean) / deviation,
          high: (truth.highs[cell] - mean) / deviation,
          deviation,
        });
      }
    }
  }
  return misses;
}

function likelihood(host: HostSteps, { low, high, deviation }: Miss, stretch: number): number {
  if (low < high) return host.normalCdf(high / stretch) - host.normalCdf(low / stretch);
  return Math.exp(-0.5 * (low / stretch) ** 2) / (Math.sqrt(2 * Math.PI) * stretch * deviation);
}

export async function scoreHeldOut(job: Job, coding: Coding, copula: Copula, split: Split): Promise<Score> {
  const misses = await findMisses(job, coding, copula, split);
  let best = { score: -Infinity, inflation: 1 };
  for (const inflation of INFLATIONS) {
    const logLikelihood = (miss: Miss): number =>
      Math.log(LEAST_LIKELIHOOD + likelihood(job.engine.host, miss, Math.sqrt(inflation)));
    const score = misses.reduce((sum, miss) => sum + logLikelihood(miss), 0) / Math.max(1, misses.length);
    if (score <= best.score) break;
    best = { score, inflation };
  }
  return best;
}
