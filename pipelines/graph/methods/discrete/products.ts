// Algorithms 3 and 4 of Loh and Wainwright (2013): each regression also gets the products of its likely neighbours.
import type { LevelSets, ProductBand, Term } from '../../../../kernels/discrete.js';
import { LimitError } from '../../../../kernels/errors.js';
import type { Job } from '../../../job.js';
import { counted, listed, quote } from '../../../wording.js';
import type { Covariances } from './covariances.js';

/** Of one product, of one regression's products, and of the covariances of all products. */
const MOST = { cells: 256, features: 2000, entries: 2 ** 27 };

export interface ProductPlan {
  readonly degree: number;
  readonly candidates: number;
}

/** The strongest partners of each column that may have an edge with it, in the order of the table. */
function screen(job: Job, { band, factors }: Covariances, count: number): number[][] {
  const norms = job.engine.host.discrete.blockNorms(band);
  return factors.map((row, column) => {
    const strength = (other: number): number => norms[column * row.length + other] / row[other];
    return Array.from(row.keys())
      .filter((other) => row[other] < Infinity)
      .toSorted((a, b) => strength(b) - strength(a))
      .slice(0, count)
      .toSorted((a, b) => a - b);
  });
}

/** Those of two or more members. */
function subsetsOf(members: readonly number[], most: number): number[][] {
  const subsets: number[][] = [[]];
  for (const member of members)
    subsets.push(...subsets.filter(({ length }) => length < most).map((subset) => [...subset, member]));
  return subsets.filter(({ length }) => length > 1);
}

/** The features in all products of 2 to `degree` columns of these widths. */
function countFeatures(widths: readonly number[], degree: number): number {
  const byOrder = new Float64Array(degree + 1).fill(1, 0, 1);
  for (const width of widths) for (let order = degree; order > 0; order--) byOrder[order] += width * byOrder[order - 1];
  return byOrder.subarray(2).reduce((sum, count) => sum + count, 0);
}

function checkSize(screened: number[][], { terms, band }: Covariances, names: readonly string[], degree: number): void {
  const refuse = (problem: string): never => {
    throw new LimitError('too-large', `${problem} Lower \`degree\` or \`candidates\`, or merge levels.`);
  };
  let entries = 0;
  screened.forEach((partners, column) => {
    const widest = partners.toSorted((a, b) => terms[b].width - terms[a].width).slice(0, degree);
    const cells = widest.reduce((product, other) => product * (terms[other].width + 1), 1);
    if (cells > MOST.cells) {
      const columns = listed(widest.map((other) => quote(names[other])));
      refuse(`The product of ${columns} has ${cells} combinations of levels, and the limit is ${MOST.cells}.`);
    }
    const features = countFeatures(
      partners.map((other) => terms[other].width),
      degree,
    );
    if (features > MOST.features)
      refuse(`The products for ${quote(names[column])} make ${features} features, and the limit is ${MOST.features}.`);
    entries += features * (features + band.starts.at(-1)!);
  });
  if (entries > MOST.entries)
    refuse(`The products of all columns need ${(entries / MOST.entries).toFixed(1)} GB, and the limit is 1 GB.`);
}

/** For each column, all the terms of its regression: the columns, and then its products. */
export async function chooseTerms(
  job: Job,
  covariances: Covariances,
  names: readonly string[],
  { degree, candidates }: ProductPlan,
): Promise<(readonly Term[])[]> {
  const { sets, terms } = covariances;
  if (degree === 1) return terms.map(() => terms);
  const screened = screen(job, covariances, candidates);
  checkSize(screened, covariances, names, degree);
  job.begin('forming products');
  const known = new Map<string, Term>();
  const chosen: Term[][] = [];
  for (const partners of screened) {
    const products: Term[] = [];
    for (const columns of subsetsOf(partners, degree)) {
      const term = known.get(columns.join()) ?? job.engine.host.discrete.termOf(sets, columns);
      known.set(columns.join(), term);
      if (term.width > 0) products.push(term);
      await job.breathe(chosen.length / terms.length);
    }
    chosen.push([...terms, ...products]);
  }
  return chosen;
}

export async function tabulateProducts(
  job: Job,
  sets: readonly LevelSets[],
  regressors: readonly (readonly Term[])[],
): Promise<(ProductBand | null)[]> {
  const bands: (ProductBand | null)[] = [];
  const steps = job.engine.host.discrete;
  for (const [column, terms] of regressors.entries()) {
    bands.push(terms.length > sets.length ? await steps.tabulateProducts(sets, terms, column) : null);
    await job.breathe(bands.length / sets.length);
  }
  return bands;
}

/** Their covariances with all terms, repaired where holes call for it. */
export async function measureProducts(
  job: Job,
  { sets, band, hasHoles }: Covariances,
  regressors: readonly (readonly Term[])[],
): Promise<(ProductBand | null)[]> {
  if (regressors.every(({ length }) => length === sets.length)) return regressors.map(() => null);
  job.begin('counting the levels of products');
  const products = await tabulateProducts(job, sets, regressors);
  const repaired = hasHoles ? await job.engine.host.discrete.repairProducts({ columns: band, products }) : 0;
  if (repaired > 0) {
    const problem = `With their products, the matrices of ${counted(repaired, 'column')} were indefinite after the correction for holes.`;
    job.warn('products-repaired', `${problem} The repair weakens the products.`);
  }
  return products;
}
