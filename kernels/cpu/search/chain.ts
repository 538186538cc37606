// Drives the chain of assembly/search/chain.ts. A step refits only a window of columns, so from time to time the whole
// graph is refitted, and the errors of the steps do not add up.
import type { Pairs } from '../../contract.js';
import { keepPairs } from '../../pairs.js';
import type { ChainPlan, GraphAverage, GraphWeights } from '../../search.js';
import { placeStream } from '../latent/boxes.js';
import { invert } from '../linear/cholesky.js';
import { gridOver } from '../linear/grid.js';
import { CpuPrecisionSolver } from '../precision/solver.js';
import type { Workspace } from '../runtime/workspace.js';

const WINDOW_COLUMNS = 16;
const STEPS_PER_CALL = 16;
const FULL_REFIT = { weights: null, penalizeDiagonal: false, tolerance: 1e-6, maxIterations: 1000 };

/** Where a window can hold all columns, only rounding adds up. */
const changesBetweenRefits = (size: number): number => (size <= WINDOW_COLUMNS ? 10_000 : Math.max(200, size));

/** The Window of assembly/search/records.ts. */
function placeWindow(space: Workspace, size: number): Int32Array {
  const capacity = WINDOW_COLUMNS;
  const entries = (capacity * (capacity + 1)) / 2;
  const members = [capacity, 0, space.ints(capacity), space.doubles(capacity)];
  const squares = Array.from({ length: 4 }, () => space.doubles(capacity ** 2));
  const free = [0, space.ints(entries), space.ints(entries), space.doubles(entries), space.doubles(entries ** 2)];
  return space.record([...members, ...squares, ...free, space.doubles((2 * capacity + 1) * size)]);
}

interface Model {
  /** The Model of assembly/search/records.ts. */
  readonly record: Int32Array;
  /** Returns false if the graph has no estimate. */
  refit(): Promise<boolean>;
}

function placeModel(space: Workspace, matrix: Float64Array, candidates: Pairs): Model {
  const { sources, targets } = candidates;
  const size = Math.sqrt(matrix.length);
  const [fitted, covariance] = [space.doublesFrom(matrix), space.doubles(matrix.length)];
  const candidateAt = space.ints(matrix.length).fill(-1);
  sources.forEach((j, e) => (candidateAt[j * size + targets[e]] = candidateAt[targets[e] * size + j] = e));
  const isEdge = space.ints(sources.length).fill(0);
  const [values, diagonal] = [space.doubles(sources.length).fill(0), space.doubles(size)];
  const problem = { ...FULL_REFIT, matrix: gridOver(fitted, size, size), solver: 'coordinate' as const };
  const solver = new CpuPrecisionSolver(space, problem, null);

  async function refit(): Promise<boolean> {
    const fit = await solver.refit(keepPairs(candidates, (e) => isEdge[e] === 1));
    if (fit === null) return false;
    diagonal.set(fit.diagonal);
    values.fill(0);
    covariance.fill(0);
    diagonal.forEach((entry, j) => (covariance[j * (size + 1)] = entry));
    fit.values.forEach((entry, e) => {
      const below = fit.targets[e] * size + fit.sources[e];
      covariance[below] = values[candidateAt[below]] = entry;
    });
    return !Number.isNaN(await invert(space, gridOver(covariance, size, size)));
  }
  return { record: space.record([size, fitted, covariance, candidateAt, isEdge, values, diagonal]), refit };
}

export async function averageGraphs(
  space: Workspace,
  { candidates, fitted, judged, rows, priors, charges }: GraphWeights,
  { burnIn, steps, seed, stream, onShare }: ChainPlan,
): Promise<GraphAverage | null> {
  const { sources, targets } = candidates;
  const [size, count] = [Math.sqrt(fitted.length), sources.length];
  if (count === 0) {
    const precision = { sources, targets, values: new Float64Array(0), diagonal: new Float64Array(size).fill(1) };
    return { precision, frequencies: new Float64Array(0), acceptance: 0 };
  }
  const model = placeModel(space, fitted, candidates);
  const sums = [count, count, size].map((length) => space.doubles(length));
  const pairs = [count, space.intsFrom(sources), space.intsFrom(targets)];
  const terms = [judged, priors, charges].map((values) => space.doublesFrom(values));
  const chain = space.record([model.record, placeWindow(space, size), ...pairs, ...terms, ...sums]);
  const source = placeStream(space, { seed, stream, firstRow: 0 });

  /** Starts the sums afresh. Returns the number of changes, or null. */
  async function walk(first: number, end: number): Promise<number | null> {
    for (const sum of sums) sum.fill(0);
    let [changes, nextRefit] = [0, 0];
    for (let step = first; step < end; step += STEPS_PER_CALL) {
      if (changes >= nextRefit) {
        if (!(await model.refit())) return null;
        nextRefit = changes + changesBetweenRefits(size);
      }
      changes += space.call('runChain', chain, rows, source, step, Math.min(end, step + STEPS_PER_CALL));
      await onShare(step / (burnIn + steps));
    }
    return changes;
  }

  const changes = (await walk(0, burnIn)) === null ? null : await walk(burnIn, burnIn + steps);
  if (changes === null) return null;
  const [frequencies, values, diagonal] = sums.map((sum) => Float64Array.from(sum, (total) => total / steps));
  return { precision: { sources, targets, values, diagonal }, frequencies, acceptance: changes / steps };
}
