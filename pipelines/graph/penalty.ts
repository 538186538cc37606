// The options that shape the penalty and stop the solver.
import * as v from 'valibot';
import { type Pairs, SOLVERS, type Solver } from '../../kernels/contract.js';
import { OptionError } from '../../kernels/errors.js';
import { keysOfPairs, pairKey, pairsOfKeys } from '../../kernels/pairs.js';
import { submatrix, toSymmetricMatrix } from '../data/square-matrix.js';
import { type Data, toTable } from '../data/to-table.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import {
  INNER_SHARE,
  NOT_NEGATIVE,
  SWITCH,
  type Settings,
  isPlainObject,
  numberWhere,
  oneOf,
  satisfying,
  wholeNumber,
} from '../options.js';
import { quote, suggestion } from '../wording.js';

/** Two columns, each by name or by its position, from 0, among the columns in use. */
export type ColumnPair = readonly (string | number)[] | { readonly source: string; readonly target: string };

export interface SolverOptions {
  /** A fit has converged when no optimality (KKT) condition is violated by more than this. Default 1e-4. */
  readonly tolerance?: number;
  /** The most iterations of each solver for one fit. Default 1000. */
  readonly maxIterations?: number;
  /** Default 'auto': 'coordinate' on the cpu device, and 'proximal' on the others. */
  readonly solver?: Solver;
}

export interface PenaltyOptions extends SolverOptions {
  /** One penalty, at least 0. */
  readonly lambda?: number;
  /** The number of penalties on the path. */
  readonly pathLength?: number;
  /** The last penalty on the path as a share of the first. */
  readonly pathRatio?: number;
  /** A symmetric matrix of factors for the penalty: 0 frees a pair and Infinity forbids it. */
  readonly penaltyWeights?: Data;
  /** Pairs that may have no edge. */
  readonly zeros?: readonly ColumnPair[];
  /** Default false. */
  readonly penalizeDiagonal?: boolean;
}

export const MOST_PENALTIES = 10_000;

const isPair = (pair: unknown): boolean =>
  Array.isArray(pair) ? pair.length === 2 : isPlainObject(pair) && 'source' in pair;

export const PAIRS = satisfying<readonly ColumnPair[]>(
  (pairs) => Array.isArray(pairs) && pairs.every(isPair),
  'a list of pairs of columns',
);

export const SOLVER_SCHEMAS = {
  tolerance: v.optional(
    numberWhere((value) => value >= 1e-12 && value <= 0.1, 'a number from 1e-12 to 0.1'),
    1e-4,
  ),
  maxIterations: v.optional(wholeNumber(1, 1e6), 1000),
  solver: v.optional(oneOf(SOLVERS), 'auto'),
};

export const PENALTY_SCHEMAS = {
  lambda: v.optional(NOT_NEGATIVE),
  pathLength: v.optional(wholeNumber(2, MOST_PENALTIES)),
  pathRatio: v.optional(INNER_SHARE),
  penaltyWeights: v.optional(v.unknown()),
  zeros: v.optional(PAIRS, []),
  penalizeDiagonal: SWITCH,
  ...SOLVER_SCHEMAS,
};

export type PenaltySettings = Settings<typeof PENALTY_SCHEMAS>;

export function logSpaced(largest: number, length: number, ratio: number): number[] {
  return Array.from({ length }, (_, step) => largest * ratio ** (step / (length - 1)));
}

/** Sorted and without repeats, as the kernels want them. `option` is the argument's name. */
export function resolvePairs(pairs: readonly ColumnPair[], names: readonly string[], option: string): Pairs {
  const positions = new Map<unknown, number>(
    names.flatMap((name, j): [unknown, number][] => [
      [name, j],
      [j, j],
    ]),
  );
  const positionOf = (column: string | number): number => {
    if (positions.has(column)) return positions.get(column)!;
    const problem = `\`${option}\` names ${quote(String(column))}, which is not a column in use.`;
    throw new OptionError('unknown-column', `${problem} ${suggestion(String(column), names)}`);
  };
  const keys = pairs.map((pair) => {
    const [j, k] = ('source' in pair ? [pair.source, pair.target] : pair).map(positionOf);
    if (j === k)
      throw new OptionError('bad-option', `\`${option}\` pairs ${quote(names[j])} with itself. Give two columns.`);
    return pairKey(j, k, names.length);
  });
  return pairsOfKeys(new Set(keys), names.length);
}

/** The keys of the pairs that may have no edge: the `zeros`, and those without an estimate. */
export function forbiddenKeys(
  { zeros }: Pick<PenaltySettings, 'zeros'>,
  names: readonly string[],
  unseen: Pairs | null = null,
): Set<number> {
  const lists = [resolvePairs(zeros, names, 'zeros'), ...(unseen ? [unseen] : [])];
  return new Set(lists.flatMap((pairs) => Array.from(keysOfPairs(pairs, names.length))));
}

/** Matched by name, or by position if the matrix has no names. */
export async function readWeights(given: unknown, names: readonly string[]): Promise<LabelledMatrix> {
  const role = '`penaltyWeights`';
  const matrix = await toSymmetricMatrix(await toTable(given), role);
  const isNameless = matrix.names.every((name, j) => name === `V${j + 1}`);
  const isByPosition = isNameless && matrix.rows === names.length;
  if (isNameless && !isByPosition && !matrix.names.includes(names[0])) {
    const problem = `${role} has ${matrix.rows} rows, but ${names.length} columns are in use.`;
    throw new OptionError('bad-option', `${problem} Give a row for each, or name its columns.`);
  }
  const weights = isByPosition ? new LabelledMatrix(names, matrix.data) : submatrix(matrix, names, role);
  const bad = weights.data.findIndex(
    (weight, entry) => weight < 0 || (weight === Infinity && entry % (names.length + 1) === 0),
  );
  if (bad < 0) return weights;
  const pair = `${quote(names[Math.floor(bad / names.length)])} and ${quote(names[bad % names.length])}`;
  throw new OptionError(
    'bad-option',
    `${role} has ${weights.data[bad]} for ${pair}. Use 0 or more, and a finite diagonal.`,
  );
}

export function unitWeights(names: readonly string[]): LabelledMatrix {
  return new LabelledMatrix(names, new Float64Array(names.length ** 2).fill(1));
}

/** The factors of the penalty, with Infinity at the forced zeros, or null if all are 1. */
export async function resolveWeights(
  settings: Pick<PenaltySettings, 'penaltyWeights' | 'zeros'>,
  names: readonly string[],
  alsoZero: Pairs | null = null,
): Promise<LabelledMatrix | null> {
  const { penaltyWeights, zeros } = settings;
  if (penaltyWeights === undefined && zeros.length === 0 && alsoZero === null) return null;
  const weights = penaltyWeights === undefined ? unitWeights(names) : await readWeights(penaltyWeights, names);
  for (const pairs of [resolvePairs(zeros, names, 'zeros'), alsoZero]) {
    pairs?.sources.forEach((j, e) => weights.set(j, pairs.targets[e], Infinity).set(pairs.targets[e], j, Infinity));
  }
  return weights;
}
