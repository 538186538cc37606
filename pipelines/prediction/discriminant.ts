// The GC-Scout discriminant (Quan 2020) for unordered classes, on normal scores so that units do not matter.
import type { HostSteps } from '../../kernels/host.js';
import { submatrix } from '../../kernels/small-matrices.js';
import { dot, plus } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { correlateTerms } from '../scores/matrix.js';
import { pointsOf } from '../scores/points.js';
import { type Sample, resample } from '../scores/terms.js';
import { type Candidate, type Candidates, type Method, rankByStrength } from './candidates.js';
import { COVARIANCE_LAMBDAS, liftSpectrum, solveBySpectrum } from './scout.js';
import type { Problem, Target } from './target.js';

/** How one term differs between the classes. */
interface Contrast {
  readonly means: number[];
  /** The pooled standard deviation within a class. */
  readonly spread: number;
  /** In proportion to the F statistic. */
  readonly strength: number;
}

/** A smaller class says too little about correlations. */
const LEAST_CLASS_ROWS = 5;
/** A term that is constant within every class still has this variance. */
const LEAST_VARIANCE = 0.01;
const GROWTH = 1.7;

function rowsByClass({ column, values }: Target): Int32Array[] {
  const rows = new Map(column.values.map((value) => [value, [] as number[]]));
  values.forEach((value, row) => rows.get(value)!.push(row));
  return Array.from(rows.values(), (list) => Int32Array.from(list));
}

function contrastOf(points: Float64Array, classes: readonly Int32Array[]): Contrast {
  let [between, within, freedom] = [0, 0, 0];
  const means = classes.map((rows) => {
    let [sum, squares, count] = [0, 0, 0];
    for (const row of rows) {
      if (Number.isNaN(points[row])) continue;
      sum += points[row];
      squares += points[row] ** 2;
      count++;
    }
    if (count === 0) return 0;
    between += (sum * sum) / count;
    within += squares - (sum * sum) / count;
    freedom += count - 1;
    return sum / count;
  });
  // One more row of variance 1 steadies the estimate.
  const variance = Math.max(LEAST_VARIANCE, (within + 1) / (freedom + 1));
  return { means, spread: Math.sqrt(variance), strength: between / variance };
}

/** The mean of the classes' correlation matrices, weighted by their rows. */
async function correlateWithin(job: Job, sample: Sample, classes: readonly Int32Array[]): Promise<Float64Array> {
  const size = sample.terms.length;
  const large = classes.filter(({ length }) => length >= LEAST_CLASS_ROWS);
  const total = large.reduce((sum, { length }) => sum + length, 0);
  let mean: Float64Array = new Float64Array(size * size);
  for (const rows of large)
    mean = plus(mean, rows.length / total, await correlateTerms(job, resample(job.engine.host, sample, rows), 'all'));
  for (let j = 0; j < size; j++) mean[j * (size + 1)] = 1;
  return mean;
}

function growingCounts(most: number): number[] {
  const counts = [1];
  while (counts.at(-1)! < most) counts.push(Math.min(most, Math.ceil(GROWTH * counts.at(-1)!)));
  return counts;
}

async function candidatesOn(
  job: Job,
  members: readonly number[],
  within: Float64Array,
  contrasts: readonly Contrast[],
  lambdas: readonly number[],
): Promise<Candidate[]> {
  const spectrum = await job.engine.host.eigenpairs(submatrix(within, members));
  const centres = contrasts[0].means.map((_, k) =>
    Float64Array.from(members, (j) => contrasts[j].means[k] / contrasts[j].spread),
  );
  return lambdas.map((covarianceLambda) => {
    const lifted = liftSpectrum(spectrum, covarianceLambda);
    const directions = centres.map((centre) => solveBySpectrum(lifted, centre));
    const weights = directions.map((direction) => {
      const all = new Float64Array(contrasts.length);
      members.forEach((j, place) => (all[j] = direction[place] / contrasts[j].spread));
      return all;
    });
    const offsets = directions.map((direction, k) => -dot(direction, centres[k]) / 2);
    return { lambda: null, covarianceLambda, weights, offsets, converged: true };
  });
}

function screenFor(_: HostSteps, target: Target): (scores: Float64Array) => number {
  const classes = rowsByClass(target);
  return (scores) => contrastOf(scores, classes).strength;
}

export function discriminant(covarianceLambda: number | undefined): Method {
  const lambdas = covarianceLambda === undefined ? COVARIANCE_LAMBDAS.ridge : [covarianceLambda];
  async function candidates(job: Job, { sample, target }: Problem): Promise<Candidates> {
    const classes = rowsByClass(target);
    const { n, terms } = sample;
    const contrasts = terms.map((term) => contrastOf(pointsOf(job.engine.host, term, sample), classes));
    const within = await correlateWithin(job, sample, classes);
    const strongest = rankByStrength(contrasts.map(({ strength }) => strength));
    const list: Candidate[] = [];
    for (const count of growingCounts(terms.length))
      list.push(...(await candidatesOn(job, strongest.slice(0, count), within, contrasts, lambdas)));
    const spreads = contrasts.map(({ spread }) => spread);
    return { basis: { n, terms, matrix: within, spreads, points: 'all' }, list };
  }
  return { screenFor, candidates };
}
