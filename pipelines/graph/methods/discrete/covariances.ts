// The generalised covariance matrix of the columns, and the pairs that may have an edge.
import type { ColumnBand, LevelSets } from '../../../../kernels/discrete.js';
import { warnOfDoubtfulPairs } from '../../../correlation/pair-warnings.js';
import { ROUNDING } from '../../../correlation/repair.js';
import type { Job } from '../../../job.js';
import { rowsOf } from '../../../labelled-matrix.js';
import { rounded } from '../../../wording.js';
import { type GraphData, rowsFor } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { forbiddenKeys } from '../../penalty.js';
import { type Coding, checkLevels, columnTerms, readLevels } from './levels.js';
import { findFlukes, penaltyFactor } from './noise.js';

export interface Covariances extends Coding {
  readonly n: number;
  readonly sets: readonly LevelSets[];
  /** Positive semidefinite, with identities on its diagonal. */
  readonly band: ColumnBand;
  readonly hasHoles: boolean;
  /** Before the repair. */
  readonly leastEigenvalue: number;
  /** The mean over the pairs that share any. */
  readonly sharedRows: number;
  /** The columns with a low and a high level, between which dependence has a sign. */
  readonly isSigned: readonly boolean[];
  /** A row for each column: the factors of the penalty, with Infinity for itself and where there may be no edge. */
  readonly factors: readonly Float64Array[];
}

/** Cramér's V, which for two binary columns is their correlation and keeps its sign. */
export function associations(
  job: Job,
  { band, terms, isSigned }: Pick<Covariances, 'band' | 'terms' | 'isSigned'>,
): Float64Array {
  const p = terms.length;
  const { starts, moments } = band;
  return job.engine.host.discrete.blockNorms(band).map((_, pair, norms) => {
    const [j, k] = [Math.min(Math.floor(pair / p), pair % p), Math.max(Math.floor(pair / p), pair % p)];
    if (j === k) return 1;
    const size = Math.min(1, norms[j * p + k] / Math.sqrt(Math.min(terms[j].width, terms[k].width)));
    return isSigned[j] && isSigned[k] && moments[starts[j] * starts[p] + starts[k]] < 0 ? -size : size;
  });
}

async function repair(job: Job, band: ColumnBand, n: number, hasHoles: boolean): Promise<number> {
  if (!hasHoles && band.starts.at(-1)! >= n) return 0;
  job.begin('checking the matrix');
  const leastEigenvalue = await job.engine.host.discrete.repairColumns(band);
  if (leastEigenvalue < -ROUNDING) {
    const problem = `The matrix was indefinite after the correction for holes (least eigenvalue ${rounded(leastEigenvalue)}).`;
    job.warn('repaired', `${problem} Its negative eigenvalues were lifted.`);
  }
  return leastEigenvalue;
}

function meanShared(shared: Float64Array, p: number, n: number): number {
  const counts = shared.filter((rows, pair) => rows > 0 && pair % (p + 1) !== 0);
  return counts.length > 0 ? counts.reduce((sum, rows) => sum + rows) / counts.length : n;
}

export async function measureCovariances(job: Job, data: GraphData, settings: GraphSettings): Promise<Covariances> {
  const { engine } = job;
  const { n, names } = data;
  const p = names.length;
  const rows = rowsFor(data, 'The discrete method');
  checkLevels(rows.columns);
  engine.release(rows.ranks);

  job.begin('counting pairs of levels');
  const { levels, sets } = await readLevels(job, rows);
  const terms = columnTerms(job, sets);
  const band = await engine.host.discrete.tabulateColumns(sets, terms);
  const isSigned = rows.columns.map(({ type, distinct }) => distinct === 2 && type !== 'nominal');

  const values = await engine.upload(rowsOf(associations(job, { band, terms, isSigned }), p));
  const shared = await engine.upload(rowsOf(band.shared, p));
  const unseen = await warnOfDoubtfulPairs(job, rows, { values, shared, tau: null, noise: null });
  engine.release(values, shared);

  const sharedRows = meanShared(band.shared, p, n);
  const factors = terms.map((own, j) =>
    Float64Array.from(terms, ({ width }, k) =>
      j === k ? Infinity : penaltyFactor(own.width * width, band.shared[j * p + k], sharedRows),
    ),
  );
  for (const key of [...forbiddenKeys(settings, names, unseen), ...findFlukes(job, data, band, terms)])
    factors[Math.floor(key / p)][key % p] = factors[key % p][Math.floor(key / p)] = Infinity;

  const hasHoles = band.shared.some((count) => count < n);
  const leastEigenvalue = await repair(job, band, n, hasHoles);
  return { n, levels, terms, sets, band, hasHoles, leastEigenvalue, sharedRows, isSigned, factors };
}
