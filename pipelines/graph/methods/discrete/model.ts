// All that the fits to one set of rows share.
import type { Band, Design, Moments, Term } from '../../../../kernels/discrete.js';
import { concatenate } from '../../../../kernels/small-vectors.js';
import type { Job } from '../../../job.js';
import type { GraphData } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { type Covariances, measureCovariances } from './covariances.js';
import { barFor, penaltyFactor } from './noise.js';
import { type ProductPlan, chooseTerms, measureProducts } from './products.js';

export interface Model {
  readonly covariances: Covariances;
  /** For each column, the terms that its regression numbers. */
  readonly regressors: readonly (readonly Term[])[];
  readonly design: Design;
}

/** The rows that a column shares with a term of its regression. */
export function sharedWith({ columns, products }: Moments, column: number, term: number): number {
  const p = products.length;
  if (term < p) return columns.shared[column * p + term];
  const { starts, shared } = products[column]!;
  return shared[(term - p) * (starts.length - 1) + column];
}

export async function buildModel(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
  plan: ProductPlan,
): Promise<Model> {
  const covariances = await measureCovariances(job, data, settings);
  const regressors = await chooseTerms(job, covariances, data.names, plan);
  const products = await measureProducts(job, covariances, regressors);
  const { band: columns, sharedRows } = covariances;
  const factors = covariances.factors.map((row, column) => {
    const terms = regressors[column];
    const ofProducts = products[column]?.spreads.map((spread, product) => {
      const term = row.length + product;
      const shared = sharedWith({ columns, products }, column, term);
      return (
        Math.sqrt(Math.max(1, spread)) * penaltyFactor(terms[column].width * terms[term].width, shared, sharedRows)
      );
    });
    return ofProducts ? concatenate([row, ofProducts]) : row;
  });
  const { tolerance, maxIterations } = settings;
  return {
    covariances,
    regressors,
    design: { columns, products, factors, tolerance, maxIterations },
  };
}

/** The least penalty at which no regression has a term. */
export function largestPenalty(job: Job, { design: { columns, products, factors } }: Model): number {
  const normsOf = (band: Band | null): Float64Array =>
    band ? job.engine.host.discrete.blockNorms(band) : new Float64Array(0);
  const p = products.length;
  const pairs = normsOf(columns);
  return factors.reduce((largest, row, column) => {
    const own = normsOf(products[column]);
    const normOf = (term: number): number =>
      term < p ? pairs[column * p + term] : own[(term - p) * row.length + column];
    return row.reduce((most, factor, term) => Math.max(most, normOf(term) / factor), largest);
  }, 0);
}

/** Where the matrix is singular to within its noise: the penalty that a typical block reaches by chance. */
export function noiseLevel({ covariances: { band, terms, sharedRows, leastEigenvalue } }: Model): number {
  const freedom = (band.starts.at(-1)! / terms.length) ** 2;
  const level = Math.sqrt(barFor(freedom, Math.log(terms.length)) / sharedRows);
  return leastEigenvalue < level ? level / penaltyFactor(freedom, sharedRows, sharedRows) : 0;
}
