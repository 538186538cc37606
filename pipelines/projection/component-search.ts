// Finds components one after another, each as sparse as held-out rows allow.
import { findSpectrumEnds } from '../../kernels/lanczos.js';
import { addOuter, combineRows } from '../../kernels/small-matrices.js';
import { dot, extremeOf, normalised, scaled } from '../../kernels/small-vectors.js';
import type { Job } from '../job.js';
import { average, standardErrorOf } from '../selection/validation.js';
import type { SparseSolver } from './sparse-eigenvectors.js';

export interface Direction {
  readonly vector: Float64Array;
  readonly setting: number;
  readonly converged: boolean;
}

/** The correlations of some rows, and those of others. */
export interface Split {
  readonly training: Float64Array;
  readonly heldOut: Float64Array;
}

/** Finds the components of a matrix. Only the final ones are shown; the others serve the validation. */
export type Search = (
  job: Job,
  matrix: Float64Array,
  findSplits: () => Promise<Split[]>,
  isFinal: boolean,
) => Promise<Direction[]>;

/** Of a component's variance: too little to be worth further weights. */
export const NEGLIGIBLE_SHARE = 0.02;
const ROUGH = { tolerance: 1e-5, steps: 30 };
const FINE = { tolerance: 1e-12, steps: 5000 };

/** Each setting starts from the result of the last. Only the final one is solved to `last`. */
function walk(
  job: Job,
  solver: SparseSolver,
  matrix: Float64Array,
  settings: readonly number[],
  last = ROUGH,
): Promise<Direction[]> {
  const { host } = job.engine;
  return host.withGram(matrix, async (gram) => {
    const { leadingVector, leastValue } = await findSpectrumEnds(host, gram.times, Math.sqrt(matrix.length));
    const operator = { ...gram, shift: Math.max(0, -leastValue) };
    const directions: Direction[] = [];
    let vector = leadingVector;
    for (const [place, setting] of settings.entries()) {
      const { tolerance, steps } = place === settings.length - 1 ? last : ROUGH;
      let converged = false;
      for (let step = 0; step < steps && !converged; step++) {
        await job.breathe();
        const next = normalised(await solver.step(operator, vector, setting));
        converged = dot(next, next) === 0 || 1 - Math.abs(dot(next, vector)) < tolerance;
        vector = next;
      }
      directions.push({ vector: scaled(vector, Math.sign(extremeOf(vector))), setting, converged });
    }
    return directions;
  });
}

/** (I - vv') M (I - vv') for each vector in turn (Mackey 2008). */
function deflate(matrix: Float64Array, vectors: readonly Float64Array[]): Float64Array {
  if (vectors.length === 0) return matrix;
  const result = matrix.slice();
  for (const vector of vectors) {
    const image = combineRows(vector, result);
    addOuter(result, -1, vector, image);
    addOuter(result, -1, image, vector);
    addOuter(result, dot(vector, image), vector, vector);
  }
  return result;
}

/** The last setting whose held-out variance is near the best. `variances` are folds by settings. */
export function sparsestNearBest(variances: readonly number[][], standardErrors = 1, share = NEGLIGIBLE_SHARE): number {
  const totals = variances[0].map((_, place) => variances.reduce((sum, fold) => sum + fold[place], 0));
  const best = totals.indexOf(Math.max(...totals));
  return totals.findLastIndex((_, place) => {
    const losses = variances.map((fold) => fold[best] - fold[place]);
    const negligible = (share * totals[best]) / variances.length;
    return average(losses) <= Math.max(standardErrors * standardErrorOf(losses), negligible) + 1e-9;
  });
}

async function chooseSettings(
  job: Job,
  solver: SparseSolver,
  splits: readonly Split[],
  count: number,
): Promise<number[]> {
  const settings = solver.settings(Math.sqrt(splits[0].training.length));
  const found: Float64Array[][] = splits.map(() => []);
  const chosen: number[] = [];
  while (chosen.length < count) {
    const [paths, variances]: [Direction[][], number[][]] = [[], []];
    for (const [k, { training, heldOut }] of splits.entries()) {
      paths.push(await walk(job, solver, deflate(training, found[k]), settings));
      const left = deflate(heldOut, found[k]);
      variances.push(
        await job.engine.host.withGram(left, async ({ times }) =>
          paths[k].map(({ vector }) => dot(vector, times(vector))),
        ),
      );
    }
    const place = sparsestNearBest(variances);
    paths.forEach((path, k) => found[k].push(path[place].vector));
    chosen.push(settings[place]);
  }
  return chosen;
}

export function searchInTurn(solver: SparseSolver, count: number, given: number | undefined): Search {
  return async (job, matrix, findSplits) => {
    const settings =
      given === undefined
        ? await chooseSettings(job, solver, await findSplits(), count)
        : Array<number>(count).fill(given);
    const directions: Direction[] = [];
    for (const setting of settings) {
      const denser = solver.settings(Math.sqrt(matrix.length)).filter((other) => solver.isDenser(other, setting));
      const left = deflate(
        matrix,
        directions.map(({ vector }) => vector),
      );
      directions.push((await walk(job, solver, left, [...denser, setting], FINE)).at(-1)!);
    }
    return directions;
  };
}
