// A precision matrix as the caller gives it: a result of fitGraph, or its nonzero entries.
import type { SparseSymmetric } from '../../../../kernels/contract.js';
import { DataError } from '../../../../kernels/errors.js';
import { keysOfPairs, pairKey, pairsOfKeys } from '../../../../kernels/pairs.js';
import { numberedNames } from '../../../data/to-table.js';
import { LabelledMatrix } from '../../../labelled-matrix.js';
import { isPlainObject } from '../../../options.js';
import { quote, suggestion } from '../../../wording.js';
import type { GraphResult } from '../../fit-graph.js';
import type { FeedbackDetails } from './options.js';

export interface SparseEntry {
  /** A name, or a position from 0. */
  readonly source: string | number;
  readonly target: string | number;
  readonly value: number;
}

/** A symmetric precision matrix. */
export interface SparseModel {
  /** Default V1, V2 and so on. */
  readonly names?: readonly string[];
  readonly diagonal: ArrayLike<number>;
  /** Off the diagonal, each pair once. */
  readonly entries: readonly SparseEntry[];
}

export interface ReadModel {
  readonly names: readonly string[];
  /** Given the hidden hubs, if there are any. */
  readonly precision: SparseSymmetric;
  readonly loadings: readonly Float64Array[];
  readonly hubs: readonly string[] | undefined;
}

const badModel = (problem: string): DataError => new DataError('bad-model', problem);

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function readEntries({ diagonal, entries }: SparseModel, names: readonly string[]): SparseSymmetric {
  const size = diagonal.length;
  if (size === 0 || !Array.isArray(names) || names.length !== size || new Set(names).size < size)
    throw badModel('The model needs at least one entry in `diagonal`, and a name of its own for each in `names`.');
  const bad = names.find((_, j) => !(Number.isFinite(diagonal[j]) && diagonal[j] > 0));
  if (bad !== undefined) throw badModel(`The model's \`diagonal\` needs a positive number for ${quote(bad)}.`);
  const positions = new Map<unknown, number>(names.map((name, j) => [name, j]));
  const positionOf = (node: string | number): number => {
    const position = typeof node === 'number' ? node : (positions.get(node) ?? -1);
    if (names[position] !== undefined) return position;
    throw badModel(
      `An entry has ${quote(String(node))}, which is not in the model. ${suggestion(String(node), names)}`,
    );
  };
  const values = new Map<number, number>();
  for (const entry of entries) {
    if (!isPlainObject(entry)) throw badModel('Each of the `entries` must have a source, a target and a value.');
    const [j, k] = [entry.source, entry.target].map(positionOf);
    const subject = (): string => `The entry for ${quote(names[j])} and ${quote(names[k])}`;
    if (j === k) throw badModel(`${subject()} belongs in \`diagonal\`.`);
    if (values.has(pairKey(j, k, size))) throw badModel(`${subject()} comes twice. Give each pair once.`);
    if (!Number.isFinite(entry.value)) throw badModel(`${subject()} has the value ${entry.value}. Give a number.`);
    values.set(pairKey(j, k, size), entry.value);
  }
  const pairs = pairsOfKeys(
    [...values.keys()].filter((key) => values.get(key) !== 0),
    size,
  );
  return {
    ...pairs,
    values: keysOfPairs(pairs, size).map((key) => values.get(key)!),
    diagonal: Float64Array.from(diagonal),
  };
}

function readGraph({ method, edges, details }: GraphResult, matrix: LabelledMatrix): ReadModel {
  const { names } = matrix;
  const positions = new Map(names.map((name, j) => [name, j]));
  const entries = edges.map(({ source, target }) => {
    return { source, target, value: matrix.get(positions.get(source)!, positions.get(target)!) };
  });
  const own = method === 'feedback' ? (details as FeedbackDetails) : undefined;
  const loadings = own?.loadings?.map((row) => Float64Array.from(row)) ?? [];
  return { names, precision: readEntries({ diagonal: matrix.diag(), entries }, names), loadings, hubs: own?.hubs };
}

export function readModel(model: unknown): ReadModel {
  const { precision, edges, diagonal, entries } = (model ?? {}) as Record<string, unknown>;
  if (precision instanceof LabelledMatrix && Array.isArray(edges)) return readGraph(model as GraphResult, precision);
  if (precision === null) throw badModel('This graph has no precision matrix. Choose another `method`.');
  if (!isList(diagonal) || !Array.isArray(entries))
    throw badModel('The model must be a result of fitGraph, or an object with the lists `diagonal` and `entries`.');
  const { names = numberedNames(diagonal.length) } = model as SparseModel;
  return { names, precision: readEntries(model as SparseModel, names), loadings: [], hubs: undefined };
}
