// Sparse principal components from the Fantope program (Vu, Cho, Lei and Rohe 2013), which is convex and finds them all
// at once. On a robust scatter matrix this is the Q-PCA of Lu, Han and Liu (2016).
import { DisjointSets } from '../../kernels/disjoint-sets.js';
import { type FantopeFit, FantopeSolver } from '../../kernels/fantope.js';
import type { HostSteps } from '../../kernels/host.js';
import { type Eigenpair, ritzPairs, sortedPairs } from '../../kernels/leading-pairs.js';
import { bilinear, combineRows, transpose } from '../../kernels/small-matrices.js';
import { concatenate, dot, extremeOf, normalised, scaled } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { type Direction, NEGLIGIBLE_SHARE, type Search, sparsestNearBest } from './component-search.js';
import { addedVariances } from './variance.js';

/** The penalties, as shares of the largest correlation. */
const SHARES = [0, 0.08, 0.16, 0.25, 0.35, 0.45, 0.6, 0.8];
const ROUGH = { tolerance: 0.03, steps: 20, isRough: true };
const FINE = { tolerance: 3e-4, steps: 3000, isRough: false };
/** The solution has a fringe of weights too small to matter, which only many more steps would settle. */
const LEAST_WEIGHT = 1e-3;

function largestCorrelation(matrix: Float64Array): number {
  const size = Math.sqrt(matrix.length);
  return Math.abs(extremeOf(matrix.map((entry, at) => (at % (size + 1) === 0 ? 0 : entry))));
}

/** The groups of columns that the solution joins, each with the factors of its part. The heaviest comes first. */
function splitSolution({ factors, sparse }: FantopeFit, count: number): { factors: Float64Array; trace: number }[] {
  const size = factors[0].length;
  const groups = new DisjointSets(size);
  // With as many components as columns the solution is the identity, and only the turning finds their axes.
  for (let j = 0; j < size; j++)
    for (let k = 0; k < j; k++) if (count === size || sparse[j * size + k] !== 0) groups.join(j, k);
  const roots = Int32Array.from({ length: size }, (_, j) => groups.root(j));
  const stacked = concatenate(factors);
  return [...new Set(roots.filter((_, j) => sparse[j * (size + 1)] > LEAST_WEIGHT ** 2))]
    .map((root) => stacked.map((entry, at) => (roots[at % size] === root ? entry : 0)))
    .map((part) => ({ factors: part, trace: dot(part, part) }))
    .toSorted((a, b) => b.trace - a.trace);
}

/**
 * The solution's leading eigenvectors. Those of one group often tie, so they are turned to principal axes: those of the
 * thresholded matrix, in which chance correlations do not mix them.
 */
async function axesOf(
  host: HostSteps,
  matrix: Float64Array,
  penalty: number,
  fit: FantopeFit,
  count: number,
): Promise<Float64Array[]> {
  const size = Math.sqrt(matrix.length);
  let leading: (Eigenpair & { group: number })[] = [];
  for (const [group, { factors, trace }] of splitSolution(fit, count).entries()) {
    if (leading.length === count && trace <= leading[count - 1].value) break;
    const pairs = await sortedPairs(host, await host.multiply(factors, transpose(factors, fit.factors.length), size));
    const own = pairs
      .slice(0, count)
      .map(({ value, vector }) => ({ value, group, vector: normalised(combineRows(vector, factors)) }));
    leading = [...leading, ...own].toSorted((a, b) => b.value - a.value).slice(0, count);
  }
  const axes: Eigenpair[] = [];
  const thresholded = count > 1 ? matrix.map((entry) => entry - Math.max(-penalty, Math.min(penalty, entry))) : matrix;
  for (const group of new Set(leading.map((pair) => pair.group))) {
    const basis = concatenate(leading.filter((pair) => pair.group === group).map(({ vector }) => vector));
    axes.push(...(await ritzPairs(host, basis, await host.multiply(basis, thresholded, size), size)));
  }
  return axes
    .map(({ vector }) => ({ vector, value: bilinear(vector, matrix) }))
    .toSorted((a, b) => b.value - a.value)
    .map(({ vector }) => normalised(vector.map((weight) => (Math.abs(weight) < LEAST_WEIGHT ? 0 : weight))))
    .map((vector) => scaled(vector, Math.sign(extremeOf(vector))));
}

/** Each penalty starts from the result of the last. Only the final one is solved to `last`. */
async function walk(
  job: Job,
  matrix: Float64Array,
  count: number,
  shares: readonly number[],
  last = ROUGH,
): Promise<Direction[][]> {
  const { host } = job.engine;
  const solver = new FantopeSolver(host, matrix, count);
  const largest = largestCorrelation(matrix);
  const path: Direction[][] = [];
  for (const [place, setting] of shares.entries()) {
    const fit = await solver.solve(setting * largest, place === shares.length - 1 ? last : ROUGH, job.breathe);
    path.push(
      (await axesOf(host, matrix, setting * largest, fit, count)).map((vector) => ({
        vector,
        setting,
        converged: fit.converged,
      })),
    );
  }
  return path;
}

export function fantopeSearch(count: number, given: number | undefined): Search {
  // Nested validation asks for each matrix's path several times.
  const paths = new Map<Float64Array, Direction[][]>();
  async function pathOf(job: Job, matrix: Float64Array): Promise<Direction[][]> {
    if (!paths.has(matrix)) paths.set(matrix, await walk(job, matrix, count, SHARES));
    return paths.get(matrix)!;
  }

  return async (job, matrix, findSplits, isFinal) => {
    let share = given;
    if (share === undefined) {
      const variances: number[][] = [];
      for (const { training, heldOut } of await findSplits()) {
        const vectors = (await pathOf(job, training)).map((directions) => directions.map(({ vector }) => vector));
        variances.push(vectors.map((own) => addedVariances(heldOut, own).reduce((sum, added) => sum + added)));
      }
      // The penalty also shrinks the weights that it keeps, so a standard error's worth more of it costs too much.
      // And the whole loss may fall on one component.
      const place = sparsestNearBest(variances, 0, NEGLIGIBLE_SHARE / count);
      if (!isFinal) return (await pathOf(job, matrix))[place];
      share = SHARES[place];
    }
    const shares = [...SHARES.filter((other) => other < share), share];
    return (await walk(job, matrix, count, shares, isFinal ? FINE : ROUGH)).at(-1)!;
  };
}
