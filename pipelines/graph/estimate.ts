// A sparse fit as users see it.
import type { Pairs, PrecisionFit, SparseSymmetric } from '../../kernels/contract.js';
import { DataError } from '../../kernels/errors.js';
import type { Warning } from '../job.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { counted, rounded } from '../wording.js';

export interface Edge {
  readonly source: string;
  readonly target: string;
  /** Unless the result's `weight` says otherwise, the partial correlation: that with all other columns held fixed. */
  readonly weight: number;
}

export interface GraphEstimate {
  /** The strongest first. */
  readonly edges: readonly Edge[];
  /** The positive definite inverse of the fitted matrix. It is zero exactly where there is no edge. */
  readonly precision: LabelledMatrix;
  readonly converged: boolean;
  /** The largest violation of the optimality (KKT) conditions, on the scale of correlations. */
  readonly residual: number;
  readonly iterations: number;
}

type Convergence = Pick<PrecisionFit, 'residual' | 'iterations'>;

export function partialCorrelations({ sources, targets, values, diagonal }: SparseSymmetric): Float64Array {
  return values.map((value, e) => -value / Math.sqrt(diagonal[sources[e]] * diagonal[targets[e]]));
}

export function listEdges({ sources, targets }: Pairs, weights: Float64Array, names: readonly string[]): Edge[] {
  const edges = Array.from(weights, (weight, e) => ({ source: names[sources[e]], target: names[targets[e]], weight }));
  return strongestFirst(edges);
}

export function strongestFirst(edges: readonly Edge[]): Edge[] {
  return edges.toSorted((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
}

/** `deviations` undo the standardisation of a covariance matrix. */
export function densePrecision(
  fit: SparseSymmetric,
  names: readonly string[],
  deviations?: Float64Array,
): LabelledMatrix {
  const matrix = new LabelledMatrix(names, new Float64Array(names.length ** 2));
  const put = (j: number, k: number, value: number): void => {
    const entry = deviations ? value / (deviations[j] * deviations[k]) : value;
    matrix.set(j, k, entry).set(k, j, entry);
  };
  fit.diagonal.forEach((value, j) => put(j, j, value));
  fit.values.forEach((value, e) => put(fit.sources[e], fit.targets[e], value));
  return matrix;
}

/** Edges and precision are made on first use, since a long path of dense matrices would not fit in memory. */
export function toEstimate(
  fit: PrecisionFit,
  names: readonly string[],
  tolerance: number,
  deviations?: Float64Array,
): GraphEstimate {
  let edges: Edge[] | undefined;
  let precision: LabelledMatrix | undefined;
  return {
    get edges(): Edge[] {
      return (edges ??= listEdges(fit, partialCorrelations(fit), names));
    },
    get precision(): LabelledMatrix {
      return (precision ??= densePrecision(fit, names, deviations));
    },
    converged: fit.residual <= tolerance,
    residual: fit.residual,
    iterations: fit.iterations,
  };
}

export function convergenceWarnings({ residual, iterations }: Convergence, tolerance: number): Warning[] {
  if (residual <= tolerance) return [];
  const problem = `The fit stopped after ${counted(iterations, 'iteration')} with a KKT residual of ${rounded(residual)}`;
  const message = `${problem}, above the tolerance of ${tolerance}. Raise \`maxIterations\`, or ask for a sparser graph.`;
  return [{ code: 'not-converged', message, columns: [] }];
}

export function noSolution(lambda: number | null): DataError {
  const subject = lambda === null ? 'for this graph' : `at lambda = ${rounded(lambda)}`;
  const remedy = lambda === null ? 'Use fewer edges' : 'Use a larger penalty';
  const problem = `No estimate was found ${subject}: the matrix is singular or indefinite, so the objective is unbounded.`;
  return new DataError('no-solution', `${problem} ${remedy}, or a matrix that is repaired and shrunk.`);
}
