// A forest on the columns whose dependence is least Gaussian, with the others in sparse Gaussian blossoms. Each blossom
// has at most one column of the forest, its pedicel.
import type { DeviceMatrix, PrecisionSolver } from '../../../../kernels/contract.js';
import { DisjointSets } from '../../../../kernels/disjoint-sets.js';
import { spanningForest } from '../../../../kernels/spanning-tree.js';
import { ENOUGH_ROWS } from '../../../data/doubts.js';
import { take } from '../../../job.js';
import { rowsOf } from '../../../labelled-matrix.js';
import { average } from '../../../selection/validation.js';
import { type Context, type Form, openWeights, thresholded } from './form.js';
import { informationOf, linfoot } from '../linfoot.js';
import type { Sample } from './sample.js';

const REPAIR = { method: 'clip', shrink: 0.001 } as const;
const TUNING_STEP = 1.5;

interface Gaussian {
  readonly matrix: DeviceMatrix;
  readonly correlations: Float64Array;
  /** Of the penalty: above 1 for a pair with few rows, and Infinity for one that cannot have a Gaussian edge. */
  readonly factors: Float64Array;
}

/** A tied value has a probability and not a density, so its column belongs to the forest. */
const isTied = ({ columns }: Context, j: number): boolean =>
  columns[j].type !== 'continuous' || columns[j].levels !== null;

async function correlate(context: Context, { scores, shared, n }: Sample): Promise<Gaussian> {
  const { job, forbidden } = context;
  const { engine } = job;
  const size = scores.length;
  const data = await engine.upload(scores);
  const pairs = await engine.pearson(data);
  const pointwise = await take(job, pairs.values);
  const usualRows = average(shared ?? [n]);
  const factors = pointwise.map((_, entry) => {
    const [j, k, rows] = [Math.floor(entry / size), entry % size, shared?.[entry] ?? n];
    if (j === k) return 1;
    const isBarred = isTied(context, j) || isTied(context, k) || forbidden.has(j < k ? entry : k * size + j);
    return isBarred || rows < ENOUGH_ROWS ? Infinity : Math.max(1, Math.sqrt(usualRows / rows));
  });
  const trusted = pointwise.map((r, entry) =>
    entry % (size + 1) === 0 || (shared?.[entry] ?? n) >= ENOUGH_ROWS ? r : 0,
  );
  const unrepaired = await engine.upload(rowsOf(trusted, size));
  const { matrix } = await engine.repair(unrepaired, REPAIR);
  engine.release(data, pairs.shared, unrepaired);
  return { matrix, correlations: await engine.download(matrix), factors };
}

/** The ends of each edge of the tree of negentropy, from the least Gaussian down. */
function orderByNegentropy(context: Context, sample: Sample, { correlations, factors }: Gaussian): number[][] {
  // The kernel adds its own variance to both scores, which weakens the correlation that the information sees.
  const damping = 1 / (1 + sample.bandwidth ** 2);
  const negentropy = openWeights(context, sample.evidence).map((information, entry) =>
    factors[entry] < Infinity
      ? information - informationOf((damping * correlations[entry]) / factors[entry])
      : information,
  );
  return spanningForest(negentropy, sample.cells.length)
    .toSorted((a, b) => b.weight - a.weight)
    .map(({ parent, child }) => [parent, child]);
}

/** The other columns join the blossom that they are most strongly correlated with, directly or through each other. */
function assignBlossoms({ correlations, factors }: Gaussian, inForest: readonly boolean[]): DisjointSets {
  const size = inForest.length;
  const strengths = correlations.map((r, entry) => {
    if (inForest[Math.floor(entry / size)] && inForest[entry % size]) return Infinity;
    return factors[entry] < Infinity ? Math.abs(r) / factors[entry] : -Infinity;
  });
  const blossoms = new DisjointSets(size);
  for (const { parent, child, weight } of spanningForest(strengths, size))
    if (weight < Infinity) blossoms.join(parent, child);
  return blossoms;
}

/** The numbers of edges of the tree of negentropy whose ends make up the forest. */
function forestSizes(size: number): number[] {
  const counts = [0];
  for (let count = 1; count < size - 1; count = Math.ceil(TUNING_STEP * count)) counts.push(count);
  return [...counts, size - 1];
}

export const blossom: Form = {
  citation: 'the blossom tree (Liu and Lafferty 2014)',
  tunings: forestSizes,
  isCostly: true,
  async open(context, [sample]) {
    const { job, settings, columns } = context;
    const { engine } = job;
    const size = columns.length;
    if (sample.n < 2) return { grow: async () => thresholded([sample], [[]]) };
    const gaussian = await correlate(context, sample);
    const ends = orderByNegentropy(context, sample, gaussian);
    let held: (DeviceMatrix | PrecisionSolver)[] = [];
    return {
      async grow(count) {
        const chosen = new Set(ends.slice(0, count).flat());
        const inForest = columns.map((_, j) => chosen.has(j) || isTied(context, j));
        const within = openWeights(context, sample.evidence).map((information, entry) =>
          inForest[Math.floor(entry / size)] && inForest[entry % size] ? information : -Infinity,
        );
        const forest = thresholded([sample], [spanningForest(within, size)]);
        const blossoms = assignBlossoms(gaussian, inForest);
        const factors = gaussian.factors.map((factor, entry) =>
          blossoms.root(Math.floor(entry / size)) === blossoms.root(entry % size) ? factor : Infinity,
        );
        engine.release(...held);
        const weights = await engine.upload(rowsOf(factors, size));
        const { matrix } = gaussian;
        const solver = engine.precisionSolver({ ...settings, matrix, weights, solver: 'coordinate' });
        held = [solver, weights];
        const strongest = informationOf(await engine.largestRatio(matrix, weights));
        return {
          largestPenalty: Math.max(forest.largestPenalty, strongest),
          // A Gaussian pair enters the lasso when its own information passes lambda, so one penalty serves both parts.
          async prune(lambda) {
            const { forests } = (await forest.prune(lambda))!;
            if (lambda >= strongest) return { forests, gaussian: null };
            const penalised = await solver.solve(linfoot(lambda));
            const refit = penalised && (await solver.refit(penalised));
            return refit && { forests, gaussian: { ...refit, residual: Math.max(refit.residual, penalised.residual) } };
          },
        };
      },
      release: () => engine.release(...held, gaussian.matrix),
    };
  },
};
