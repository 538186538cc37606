// Feedback message passing (Liu and Willsky 2013): exact inference in O(k^2 n) for n nodes and k hubs.
import * as v from 'valibot';
import type { SparseSymmetric } from '../../../../kernels/contract.js';
import { DataError, LimitError, OptionError } from '../../../../kernels/errors.js';
import { transpose } from '../../../../kernels/small-matrices.js';
import { concatenate, dot, plus } from '../../../../kernels/small-vectors.js';
import { COLUMN_NAMES } from '../../../data/column-options.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../../../job.js';
import { rowsOf } from '../../../labelled-matrix.js';
import { isPlainObject, parseOptions, satisfying } from '../../../options.js';
import { counted, quote, suggestion } from '../../../wording.js';
import type { GraphResult } from '../../fit-graph.js';
import { sparseTimes } from '../tree-model.js';
import { ForestBlock, type Peeling, peel } from './elimination.js';
import { identityPlus } from './identity-plus.js';
import { resolveHubs } from './observed.js';
import { type SparseModel, isList, readModel } from './sparse-model.js';

/** The dense part has a row of all nodes for each hub. */
const MOST_DENSE_ENTRIES = 2 ** 25;

type Potential = ArrayLike<number> | Readonly<Record<string, number>>;

export interface MarginalOptions extends RunOptions {
  /** The vector h: a number for each node in order, or by name for some. Default 0. */
  readonly potential?: Potential;
  /** Nodes that break the cycles. More are added if cycles remain. Default: those of a 'feedback' result. */
  readonly hubs?: readonly string[];
}

export interface Marginals extends Reported {
  readonly names: readonly string[];
  readonly means: readonly number[];
  readonly variances: readonly number[];
  /** Of the precision matrix J. */
  readonly logDeterminant: number;
  /** The logarithm of the integral of exp(h'x - x'Jx / 2). */
  readonly logNormaliser: number;
  /** The nodes that were set apart from the forest. */
  readonly hubs: readonly string[];
}

const isPotential = (value: unknown): boolean =>
  (isList(value) || isPlainObject(value)) && Object.values(value).every(Number.isFinite);

const SCHEMAS = {
  potential: v.optional(
    satisfying<Potential>(isPotential, 'a list of numbers, or an object with a number for each name'),
    {},
  ),
  hubs: COLUMN_NAMES,
  ...RUN_SCHEMAS,
};

function readPotential(potential: Potential, names: readonly string[]): Float64Array {
  if (isList(potential)) {
    if (potential.length === names.length) return Float64Array.from(potential as ArrayLike<number>);
    const problem = `\`potential\` has ${counted(potential.length, 'number')}, and the model has ${names.length} nodes.`;
    throw new OptionError('bad-option', `${problem} Give one for each, or an object with some of their names.`);
  }
  const [byName, known] = [new Map(Object.entries(potential)), new Set(names)];
  const unknown = [...byName.keys()].find((name) => !known.has(name));
  if (unknown === undefined) return Float64Array.from(names, (name) => byName.get(name) ?? 0);
  const problem = `\`potential\` names ${quote(unknown)}, which is not in the model.`;
  throw new OptionError('unknown-column', `${problem} ${suggestion(unknown, names)}`);
}

function notDefinite(place: string): DataError {
  const problem = `The precision matrix is not positive definite ${place}, so it is no distribution.`;
  return new DataError('not-definite', `${problem} Raise its diagonal, or weaken its entries.`);
}

/**
 * The inverse of the precision matrix is that of its forest block plus the outer product of each of these rows. They
 * come from the Cholesky factor of the hubs' Schur complement, whose log-determinant is returned with them.
 */
async function hubFactors(
  job: Job,
  precision: SparseSymmetric,
  forest: ForestBlock,
  { hubs }: Peeling,
): Promise<{ factors: Float64Array[]; logDeterminant: number }> {
  const { host } = job.engine;
  const count = hubs.length;
  if (count === 0) return { factors: [], logDeterminant: 0 };
  const responses: Float64Array[] = [];
  const complement = new Float64Array(count * count);
  for (const [a, hub] of hubs.entries()) {
    const unit = new Float64Array(precision.diagonal.length).fill(1, hub, hub + 1);
    responses.push(plus(unit, -1, forest.solve(sparseTimes(precision, unit))));
    const image = sparseTimes(precision, responses[a]);
    hubs.forEach((other, b) => (complement[a * count + b] = image[other]));
    await job.breathe(a / count);
  }
  const covariance = await host.invert(complement);
  const root = covariance && (await host.cholesky(covariance));
  if (root === null) throw notDefinite('on its cycles');
  return {
    factors: rowsOf(await host.multiply(transpose(root, count), concatenate(responses), count), count),
    logDeterminant: hubs.reduce((sum, _, a) => sum - 2 * Math.log(root[a * (count + 1)]), 0),
  };
}

/** Hidden hubs add their loadings' outer products to the covariance, and so lower the log-determinant by this much. */
async function hiddenVolume(
  { engine }: Job,
  precision: SparseSymmetric,
  loadings: readonly Float64Array[],
): Promise<number> {
  if (loadings.length === 0) return 0;
  const pulls = loadings.map((loading) => sparseTimes(precision, loading));
  const entries = identityPlus(pulls, loadings).to1DArray();
  const root = (await engine.host.cholesky(Float64Array.from(entries)))!;
  return loadings.reduce((sum, _, a) => sum + 2 * Math.log(root[a * (loadings.length + 1)]), 0);
}

/**
 * The means, variances and normaliser of the Gaussian whose density is in proportion to exp(h'x - x'Jx / 2), for a
 * sparse precision matrix J. The work is linear in the nodes, and quadratic in the hubs that break its cycles.
 *
 * @example
 * const graph = await fitGraph(table, { method: 'feedback' });
 * const { means, variances } = await graphMarginals(graph, { potential: { income: 1 } });
 */
export async function graphMarginals(model: GraphResult | SparseModel, options?: MarginalOptions): Promise<Marginals> {
  const settings = parseOptions(SCHEMAS, options);
  const { names, precision, loadings, hubs } = readModel(model);
  const potential = readPotential(settings.potential, names);
  const most = Math.floor(MOST_DENSE_ENTRIES / names.length);
  const peeling = peel(precision, resolveHubs(settings.hubs ?? hubs ?? [], names), most);
  if (peeling.hubs.length > most) {
    const problem = `A model of ${names.length} nodes may have ${most} hubs, and this one needs more to break its cycles.`;
    throw new LimitError('too-large', `${problem} Name a smaller set in \`hubs\`, or use a sparser model.`);
  }
  return runJob(settings, async (job) => {
    job.begin('passing messages');
    const forest = new ForestBlock(precision, peeling);
    const failed = peeling.order.find((node) => !(forest.pivots[node] > 0));
    if (failed !== undefined) throw notDefinite(`at ${quote(names[failed])}`);
    const ofHubs = await hubFactors(job, precision, forest, peeling);

    const factors = [...ofHubs.factors, ...loadings];
    const means = factors.reduce((sum, row) => plus(sum, dot(row, potential), row), forest.solve(potential));
    const variances = factors.reduce((sum, row) => sum.map((total, j) => total + row[j] ** 2), forest.variances());
    const logDeterminant =
      forest.logDeterminant + ofHubs.logDeterminant - (await hiddenVolume(job, precision, loadings));
    return {
      names,
      means: Array.from(means),
      variances: Array.from(variances),
      logDeterminant,
      logNormaliser: (names.length * Math.log(2 * Math.PI) - logDeterminant + dot(potential, means)) / 2,
      hubs: peeling.hubs.map((hub) => names[hub]),
    };
  });
}
