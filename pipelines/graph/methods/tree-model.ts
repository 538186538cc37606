// A Gaussian on a forest, whose precision matrix and determinant have closed forms.
import type { Pairs, PrecisionFit, SparseSymmetric } from '../../../kernels/contract.js';
import { DataError } from '../../../kernels/errors.js';
import { keepPairs, pairKey, pairsOfKeys } from '../../../kernels/pairs.js';
import type { Forest, Remainder } from '../../../kernels/search.js';
import type { Job } from '../../job.js';
import { listed, quote } from '../../wording.js';
import type { Evidence } from '../evidence.js';
import type { GraphData } from '../graph-data.js';
import type { GraphSettings } from '../graph-options.js';
import { forbiddenKeys } from '../penalty.js';

export type Precision = SparseSymmetric & Pick<PrecisionFit, 'logDeterminant'>;

/** A variance, or a 1 - r^2, below this is rounding. */
export const DEGENERATE = 1e-10;

/** The correlations on the host, and where edges may not go. */
export interface TreeProblem {
  readonly job: Job;
  readonly names: readonly string[];
  readonly evidence: Evidence;
  readonly matrix: Float64Array;
  readonly constant: ReadonlySet<number>;
  /** The forbidden pairs, and those of a constant column, to which a repair can give a trace of correlation. */
  readonly barred: Pairs;
}

export async function poseTreeProblem(
  job: Job,
  { names, rows }: GraphData,
  evidence: Evidence,
  settings: GraphSettings,
): Promise<TreeProblem> {
  const constant = new Set(rows?.constant.map((name) => names.indexOf(name)));
  const keys = forbiddenKeys(settings, names, evidence.unseen);
  for (const j of constant) for (const k of names.keys()) if (k !== j) keys.add(pairKey(j, k, names.length));
  const matrix = await job.engine.download(evidence.matrix);
  return { job, names, evidence, matrix, constant, barred: pairsOfKeys(keys, names.length) };
}

/** How many times the variance of a Pearson correlation of all rows the estimate of a pair has. */
export function noiseFactor({ n, noise, sharedRows }: Evidence, j: number, k: number): number {
  return (noise[j] * noise[k] * n) / Math.max(1, sharedRows(j, k));
}

export function singularAt(names: readonly string[]): DataError {
  const problem = `The matrix is singular or indefinite${names.length > 0 ? ` at ${listed(names.map(quote))}` : ''}`;
  const remedy = 'Let `repair` and `shrink` keep their defaults, or `drop` a column that the others determine.';
  return new DataError('no-solution', `${problem}, so the likelihood has no maximum. ${remedy}`);
}

type Conditioned = Omit<Remainder, 'barred'>;

/** The covariances that the factors leave. */
function remainderOf({ matrix, factors }: Conditioned): (j: number, k: number) => number {
  const size = Math.sqrt(matrix.length);
  return (j, k) => factors.reduce((rest, factor) => rest - factor[j] * factor[k], matrix[j * size + k]);
}

/** The most likely forest with these branches. */
export function forestOn({ sources, targets }: Pairs, remainder: Conditioned): Forest {
  const left = remainderOf(remainder);
  const variances = new Float64Array(Math.sqrt(remainder.matrix.length)).map((_, j) => left(j, j));
  for (const hub of remainder.hubs) variances[hub] = 1;
  const correlations = Float64Array.from(
    sources,
    (j, e) => left(j, targets[e]) / Math.sqrt(variances[j] * variances[targets[e]]),
  );
  return { sources, targets, correlations, variances };
}

function degenerateColumns(remainder: Conditioned, names: readonly string[]): string[] {
  const { hubs } = remainder;
  const left = remainderOf(remainder);
  const others = [...names.keys()].filter((j) => !hubs.includes(j));
  const spent = others.filter((j) => left(j, j) < DEGENERATE);
  const hasCopy = (j: number): boolean =>
    others.some((k) => k !== j && left(j, k) ** 2 > (1 - DEGENERATE) * left(j, j) * left(k, k));
  return (spent.length > 0 ? spent : others.filter(hasCopy)).map((j) => names[j]);
}

/** The Chow-Liu tree of what the factors leave. */
export async function bestForest(
  { job, names, matrix, barred }: TreeProblem,
  factors: readonly Float64Array[] = [],
  hubs: readonly number[] = [],
): Promise<Forest> {
  const remainder = { matrix, factors, hubs, barred };
  const forest = await job.engine.host.search.bestForest(remainder);
  if (forest === null) throw singularAt(degenerateColumns(remainder, names));
  return forest;
}

export function forestPrecision({ sources, targets, correlations, variances }: Forest): Precision {
  const diagonal = variances.map((variance) => 1 / variance);
  let logDeterminant = variances.reduce((sum, variance) => sum - Math.log(variance), 0);
  const values = correlations.map((r, e) => {
    for (const j of [sources[e], targets[e]]) diagonal[j] += (r * r) / (1 - r * r) / variances[j];
    logDeterminant -= Math.log1p(-r * r);
    return -r / (1 - r * r) / Math.sqrt(variances[sources[e]] * variances[targets[e]]);
  });
  return { sources, targets, values, diagonal, logDeterminant };
}

export function entriesAt(matrix: Float64Array, { sources, targets }: Pairs): Float64Array {
  const size = Math.sqrt(matrix.length);
  return Float64Array.from(sources, (j, e) => matrix[j * size + targets[e]]);
}

/** For a precision matrix whose inverse agrees with `matrix` on its graph. */
export function asExactFit(precision: Precision, matrix: Float64Array): PrecisionFit {
  const correlations = entriesAt(matrix, precision);
  return { ...precision, correlations, trace: precision.diagonal.length, residual: 0, iterations: 0 };
}

/** The branches whose correlation is beyond `lambda`. */
export function pruneForest(forest: Forest, lambda: number): Forest {
  const keeps = (r: number): boolean => Math.abs(r) > lambda;
  const kept = keepPairs(forest, (e) => keeps(forest.correlations[e]));
  return { ...kept, correlations: forest.correlations.filter(keeps), variances: forest.variances };
}

export function strongestBranch({ correlations }: Forest): number {
  return correlations.reduce((most, r) => Math.max(most, Math.abs(r)), 0);
}

export function sparseTimes(
  { sources, targets, values, diagonal }: SparseSymmetric,
  vector: Float64Array,
): Float64Array {
  const image = vector.map((entry, j) => diagonal[j] * entry);
  values.forEach((value, e) => {
    image[sources[e]] += value * vector[targets[e]];
    image[targets[e]] += value * vector[sources[e]];
  });
  return image;
}
