// How terms differ between classes, and how they go together within a class.
import type { HostSteps } from '../../kernels/host.js';
import { pickValues, plus } from '../../kernels/small-vectors.js';
import type { ScatterSettings } from '../correlation/scatter.js';
import type { Job } from '../job.js';
import { huberMeanOf, meanOf, medianOf } from '../scores/centres.js';
import { correlateTerms } from '../scores/matrix.js';
import { pointsOf } from '../scores/points.js';
import { type CorrelationPlan, isTwoValued, scatterTerms, warnOfZeroScales } from '../scores/scatter.js';
import type { Basis } from '../scores/scorer.js';
import { FULL_REACH } from '../scores/standard.js';
import { type Sample, type Term, resample, valuesOfTerm } from '../scores/terms.js';
import type { Target } from './target.js';

/** How one term differs between the classes. */
export interface Contrast {
  readonly means: number[];
  /** The pooled standard deviation within a class. */
  readonly spread: number;
  /** In proportion to the F statistic. */
  readonly strength: number;
}

export interface ClassMoments {
  readonly basis: Basis;
  /** Of each class, in standard deviations within a class. */
  readonly means: readonly Float64Array[];
}

/** A smaller class says too little about correlations. */
const LEAST_CLASS_ROWS = 5;
/** A term that is constant within every class still has this variance. */
const LEAST_VARIANCE = 0.01;

export function rowsByClass({ column, values }: Target): Int32Array[] {
  const rows = new Map(column.values.map((value) => [value, [] as number[]]));
  values.forEach((value, row) => rows.get(value)!.push(row));
  return Array.from(rows.values(), (list) => Int32Array.from(list));
}

export function contrastOf(points: Float64Array, classes: readonly Int32Array[]): Contrast {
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
export async function correlateWithin(job: Job, sample: Sample, classes: readonly Int32Array[]): Promise<Float64Array> {
  const size = sample.terms.length;
  const large = classes.filter(({ length }) => length >= LEAST_CLASS_ROWS);
  const total = large.reduce((sum, { length }) => sum + length, 0);
  let mean: Float64Array = new Float64Array(size * size);
  for (const rows of large)
    mean = plus(mean, rows.length / total, await correlateTerms(job, resample(job.engine.host, sample, rows), 'all'));
  for (let j = 0; j < size; j++) mean[j * (size + 1)] = 1;
  return mean;
}

export function screenByContrast(_: HostSteps, target: Target): (scores: Float64Array) => number {
  const classes = rowsByClass(target);
  return (scores) => contrastOf(scores, classes).strength;
}

async function latentMoments(job: Job, sample: Sample, classes: readonly Int32Array[]): Promise<ClassMoments> {
  const { n, terms } = sample;
  const contrasts = terms.map((term) => contrastOf(pointsOf(job.engine.host, term, sample), classes));
  const spreads = contrasts.map(({ spread }) => spread);
  return {
    basis: { n, terms, matrix: await correlateWithin(job, sample, classes), spreads, points: 'all' },
    means: classes.map((_, k) => Float64Array.from(contrasts, ({ means, spread }) => means[k] / spread)),
  };
}

/** The scatter is that of all rows, each less its class's centre. */
async function scatterMoments(
  job: Job,
  sample: Sample,
  classes: readonly Int32Array[],
  plan: ScatterSettings,
): Promise<ClassMoments> {
  const isPlain = (term: Term): boolean => plan.correlation === 'pearson' || isTwoValued(term);
  const columns = sample.terms.map((term) => valuesOfTerm(term, sample));
  const residuals = columns.map((cells, j) => {
    const rest = cells.slice();
    for (const rows of classes) {
      const centre = (isPlain(sample.terms[j]) ? meanOf : medianOf)(pickValues(cells, rows));
      for (const row of rows) rest[row] -= centre;
    }
    return rest;
  });
  const scatter = await scatterTerms(job, sample.terms, residuals, plan, 'clip');

  const means = classes.map(() => new Float64Array(columns.length));
  const terms = scatter.terms.map((term, j) => {
    const gap = term.group === null ? term.values.at(-1)! - term.values[0] : 1;
    const scale = Math.max(term.standard.scale, isTwoValued(term) ? (Math.sqrt(LEAST_VARIANCE) * gap) / 2 : 0);
    if (!(scale > 0)) return term;
    const centres = classes.map((rows) => (isPlain(term) ? meanOf : huberMeanOf)(pickValues(columns[j], rows), scale));
    // A class without values lies at the centre of the others.
    const counts = classes.map(({ length }, k) => (Number.isNaN(centres[k]) ? 0 : length));
    const total = counts.reduce((sum, count) => sum + count);
    const centre = counts.reduce((sum, count, k) => sum + (count > 0 ? (count / total) * centres[k] : 0), 0);
    centres.forEach((own, k) => (means[k][j] = (own - centre) / scale || 0));
    const furthest = Math.max(...means.map((mean) => Math.abs(mean[j])));
    const reach = Math.min(FULL_REACH, term.standard.reach + furthest);
    return { ...term, standard: { ...term.standard, centre, scale, reach } };
  });
  warnOfZeroScales(job, terms, plan);
  return { basis: { n: sample.n, terms, matrix: scatter.matrix, points: 'all' }, means };
}

export function findClassMoments(
  job: Job,
  sample: Sample,
  classes: readonly Int32Array[],
  plan: CorrelationPlan,
): Promise<ClassMoments> {
  return plan.correlation === 'latent'
    ? latentMoments(job, sample, classes)
    : scatterMoments(job, sample, classes, plan);
}
