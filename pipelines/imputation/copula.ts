// The two forms of a fitted latent Gaussian, and one way to ask either about rows.
import { DataError } from '../../kernels/errors.js';
import type { Boxes, Factors, Gaussian, LatentRows, Posterior, Sampling } from '../../kernels/latent.js';
import type { Job } from '../job.js';
import { classOffsets } from './class-offsets.js';
import { type Coding, type Form, encode } from '../margins/coding.js';
import type { Entries } from '../margins/entries.js';

/** The mean and the variances are free, because under MAR the observed values' ranks are off centre. */
export interface FullCopula {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

export type Copula = FullCopula | Factors;

export interface Fit<C extends Copula = Copula> {
  readonly copula: C;
  readonly iterations: number;
  readonly converged: boolean;
}

export interface Inference {
  readonly coding: Coding;
  readonly form: Form;
  /** Null for a factor model. */
  readonly gaussian: Gaussian | null;
  posterior(boxes: Boxes): Promise<Posterior>;
  sample(entries: Entries, sampling: Omit<Sampling, 'seed'>): Promise<Float64Array>;
}

export const FACTOR_FORM: Form = { hasRivals: false, tightness: null };
const SWEEPS = { full: 2, factors: 4 };
const CHAIN = { warmUp: 30, spacing: 1 };

export function isFull(copula: Copula): copula is FullCopula {
  return 'covariance' in copula;
}

export async function gaussianOf({ engine }: Job, { mean, covariance }: FullCopula): Promise<Gaussian> {
  const precision = await engine.host.invert(covariance);
  if (precision !== null) return { mean, precision };
  throw new DataError('singular-model', 'The latent covariance is not positive definite. Fit with a larger `shrink`.');
}

export function formOf({ mean, precision }: Gaussian): Form {
  return { hasRivals: true, tightness: mean.map((_, j) => precision[j * (mean.length + 1)]) };
}

export async function withRows<Result>(
  { engine }: Job,
  boxes: Boxes,
  work: (rows: LatentRows) => Promise<Result>,
): Promise<Result> {
  const rows = await engine.latentRows(boxes);
  const result = await work(rows);
  engine.release(rows);
  return result;
}

export async function prepareInference(job: Job, coding: Coding, copula: Copula): Promise<Inference> {
  const { seed } = job;
  if (!isFull(copula)) {
    let offsets: Float64Array | undefined;
    return {
      coding,
      form: FACTOR_FORM,
      gaussian: null,
      posterior: (boxes) => withRows(job, boxes, (rows) => rows.factorPosterior(copula, SWEEPS.factors)),
      async sample(entries, sampling) {
        const shifts = (offsets ??= await classOffsets(job, coding, copula));
        const draws = await withRows(job, encode(coding, entries, FACTOR_FORM), (rows) =>
          rows.sampleFactors(copula, SWEEPS.factors, { ...sampling, seed }),
        );
        return draws.map((draw, at) => draw + shifts[at % coding.size]);
      },
    };
  }
  const gaussian = await gaussianOf(job, copula);
  const form = formOf(gaussian);
  return {
    coding,
    form,
    gaussian,
    posterior: (boxes) => withRows(job, boxes, (rows) => rows.posterior(gaussian, SWEEPS.full)),
    sample: (entries, sampling) =>
      withRows(job, encode(coding, entries, form), (rows) => rows.sample(gaussian, { ...sampling, ...CHAIN, seed })),
  };
}
