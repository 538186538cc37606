// The terms of a model on a scatter matrix. They count by their standardised values, and not by their ranks.
import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import { checkEstimateOptions } from '../correlation/options.js';
import {
  SCATTERS,
  SCATTER_SCHEMAS,
  type ScatterOptions,
  type ScatterSettings,
  estimateScatter,
  planScatter,
} from '../correlation/scatter.js';
import { countHoles } from '../data/table.js';
import type { Job } from '../job.js';
import { oneOf } from '../options.js';
import { listed, quote } from '../wording.js';
import { FULL_REACH, type Standard, type Taming, standardise } from './standard.js';
import { type Sample, type Term, valuesOfTerm } from './terms.js';

export const MODEL_CORRELATIONS = ['latent', ...SCATTERS] as const;
export type ModelCorrelation = (typeof MODEL_CORRELATIONS)[number];

export interface ModelCorrelationOptions extends ScatterOptions {
  /** The matrix that the model rests on. Any but 'latent' makes the model linear in the columns' own values. */
  readonly correlation?: ModelCorrelation;
}

export const CORRELATION_SCHEMAS = { ...SCATTER_SCHEMAS, correlation: v.optional(oneOf(MODEL_CORRELATIONS)) };

export type CorrelationPlan = ScatterSettings | { readonly correlation: 'latent' };

export interface TermScatter {
  /** Each has its `standard`. */
  readonly terms: readonly (Term & { readonly standard: Standard })[];
  /** Pointwise, so perhaps indefinite. A term without spread is uncorrelated with all. */
  readonly matrix: Float64Array;
}

/** About one normal value in 2,000 lies further out. */
const REACH = 3.5;
/** Normal columns seldom have so many wild cells. */
const NOTABLE = { cells: 2, share: 0.01 };

export function planCorrelation(options: ModelCorrelationOptions, fallback: ModelCorrelation): CorrelationPlan {
  const { correlation = fallback, quantile, trim } = options;
  checkEstimateOptions(correlation, options);
  return correlation === 'latent' ? { correlation } : { correlation, quantile, trim };
}

/** Such a term has no robust scale and no wild cells, so it takes its mean and its standard deviation. */
export function isTwoValued(term: Term): boolean {
  return term.group !== null || term.distinct <= 2;
}

/** By the median and the MAD, which withstand the most. A column whose MAD is 0 stays whole. */
async function hideWildCells(
  job: Job,
  terms: readonly Term[],
  columns: readonly Float64Array[],
): Promise<Float64Array[]> {
  const { centres, scales } = await job.engine.host.robust.scales(columns, { method: 'gmad', share: 0.5 });
  const sound = columns.map((cells, j) =>
    scales[j] === 0 || isTwoValued(terms[j])
      ? cells
      : cells.map((value) => (Math.abs(value - centres[j]) > REACH * scales[j] ? NaN : value)),
  );
  const counts = sound.map((cells, j) => countHoles(cells) - countHoles(columns[j]));
  const total = counts.reduce((sum, count) => sum + count);
  if (total > Math.max(NOTABLE.cells, NOTABLE.share * terms.length * columns[0].length)) {
    const places = Array.from(counts.keys()).filter((j) => counts[j] > 0);
    const names = places.toSorted((a, b) => counts[b] - counts[a]).map((j) => terms[j].name);
    const problem = `Read ${total} cells as holes, for lying over ${REACH} scales from their column's median, most in ${listed(names.map(quote))}.`;
    job.warn(
      'wild-cells',
      `${problem} If they are sound values of skewed columns, set \`correlation\` to latent.`,
      names,
    );
  }
  return sound;
}

/** `columns` are the values of the terms. */
export async function scatterTerms(
  job: Job,
  terms: readonly Term[],
  columns: readonly Float64Array[],
  plan: ScatterSettings,
  taming: Taming,
): Promise<TermScatter> {
  const names = terms.map(({ name }) => name);
  const isPlain = plan.correlation === 'pearson';
  // Trimming drops the wild products by itself, and would drop sound ones in their place.
  const hidesFirst = taming === 'hide' && !isPlain && plan.correlation !== 'trimmed';
  const sound = hidesFirst ? await hideWildCells(job, terms, columns) : columns;
  const { centres, scales, correlation: matrix } = await estimateScatter(job, names, sound, plan);
  const standards = terms.map((_, j) => ({
    centre: centres[j],
    scale: scales[j],
    reach: isPlain ? FULL_REACH : REACH,
    taming,
  }));
  const twoValued = isPlain ? [] : Array.from(terms.keys()).filter((j) => isTwoValued(terms[j]));
  if (twoValued.length > 0) {
    const tamed = columns.map((cells, j) =>
      isTwoValued(terms[j]) ? cells : cells.map((value) => standardise(standards[j], value)),
    );
    const plain = await estimateScatter(job, names, tamed, { correlation: 'pearson' });
    const size = terms.length;
    for (const j of twoValued) {
      standards[j] = { centre: plain.centres[j], scale: plain.scales[j], reach: FULL_REACH, taming };
      for (let k = 0; k < size; k++) matrix[k * size + j] = matrix[j * size + k] = plain.correlation[j * size + k];
    }
  }
  return { terms: terms.map((term, j) => ({ ...term, standard: standards[j] })), matrix };
}

export const TIED_REMEDY = 'Set `correlation` to latent, which takes ties.';

function describeTies(terms: readonly Term[], correlation: string): string {
  return `${listed(terms.map(({ name }) => quote(name)))}: too many ties for a scale under the ${correlation} correlation. ${TIED_REMEDY}`;
}

function warnOfTies(job: Job, tied: readonly Term[], { correlation }: CorrelationPlan): void {
  if (tied.length > 0)
    job.warn(
      'zero-scale',
      `Left out ${describeTies(tied, correlation)}`,
      tied.map(({ name }) => name),
    );
}

/** Such a term gets no weight. */
export function warnOfZeroScales(job: Job, terms: TermScatter['terms'], plan: CorrelationPlan): void {
  warnOfTies(
    job,
    terms.filter(({ standard }) => standard.scale === 0),
    plan,
  );
}

/** For a model in which a term would count even without correlations. It needs at least `least` terms. */
export async function withoutZeroScales(
  job: Job,
  sample: Sample,
  plan: CorrelationPlan,
  least: number,
): Promise<Sample> {
  if (plan.correlation === 'latent' || plan.correlation === 'pearson') return sample;
  const { correlation } = plan;
  const columns = sample.terms.map((term) => valuesOfTerm(term, sample));
  const method = correlation === 'spearman' ? 'trimmed' : correlation;
  const { scales } = await job.engine.host.robust.scales(columns, await planScatter(job, columns, method, plan));
  const tied = new Set(sample.terms.filter((term, j) => scales[j] === 0 && !isTwoValued(term)));
  if (tied.size > 0 && sample.terms.length - tied.size < least)
    throw new DataError('zero-scale', `Too few columns are left without ${describeTies([...tied], correlation)}`);
  warnOfTies(job, [...tied], plan);
  return { ...sample, terms: sample.terms.filter((term) => !tied.has(term)) };
}
