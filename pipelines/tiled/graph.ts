// The graphical lasso of a table too wide for its matrix. The solution is block diagonal over the components of the pairs
// that exceed the penalty (Witten, Friedman and Simon 2011; Mazumder and Hastie 2012), so each is repaired and solved alone.
import type { Engine, Pairs, PrecisionFit } from '../../kernels/contract.js';
import { LimitError } from '../../kernels/errors.js';
import { Linkage } from '../../kernels/linkage.js';
import { bytesFor, gigabytes } from '../../kernels/memory.js';
import { ROUNDING, type RepairReport } from '../correlation/repair.js';
import { type Variables, variablesAt } from '../data/variables.js';
import { type Edge, listEdges, noSolution, partialCorrelations, strongestFirst } from '../graph/estimate.js';
import { evidenceFromRows } from '../graph/evidence.js';
import { type GraphSettings, squaresFor } from '../graph/graph-options.js';
import { resolvePairs, resolveWeights } from '../graph/penalty.js';
import { type Job, type Warning, silenced } from '../job.js';
import { uploadMatrix } from '../labelled-matrix.js';
import { counted, rounded } from '../wording.js';
import type { PairwiseCorrelation } from './route.js';
import { scanPairs } from './scan.js';

/** What stands for the matrices of a graph that was found tile by tile. */
export interface Tiling {
  /** Those of two columns or more. */
  readonly components: number;
  readonly largestComponent: number;
  /** Of the precision matrix. Its entry at an edge is -weight times the root of these two. */
  readonly diagonal: readonly number[];
}

export interface TiledGraph {
  readonly edges: Edge[];
  readonly residual: number;
  readonly iterations: number;
  readonly repair: RepairReport;
  readonly tiled: Tiling;
}

function mostColumns(engine: Engine, size: number, rows: number, squares: number): number {
  let [fits, fails] = [1, size + 1];
  while (fails - fits > 1) {
    const middle = (fits + fails) >> 1;
    try {
      engine.checkFits(middle, rows, squares);
      fits = middle;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      fails = middle;
    }
  }
  return fits;
}

async function findComponents(job: Job, variables: Variables, settings: GraphSettings): Promise<Int32Array[]> {
  const [size, { n }, squares] = [variables.columns.length, variables.cells, squaresFor(settings)];
  const limit = mostColumns(job.engine, size, n, squares);
  const linkage = new Linkage(size, settings.lambda!, limit);
  const sieve = {
    get floor(): number {
      return linkage.threshold;
    },
    add({ keys, values }: { keys: Float64Array; values: Float64Array }): void {
      const fitted = linkage.overflow === null;
      linkage.add(keys, values);
      if (fitted && linkage.overflow !== null)
        job.notify('The graph will not fit at this `lambda`. The scan goes on, to find the least that does.');
    },
  };
  await scanPairs(job, variables, { correlation: settings.correlation as PairwiseCorrelation, softens: true }, sieve);
  const components = linkage.components();
  const { overflow, threshold } = linkage;
  if (overflow === null) return components;
  const problem = `At lambda = ${settings.lambda}, at least ${overflow} columns are linked in one component.`;
  const memory = `It needs ${gigabytes(bytesFor(overflow, n, squares))} of memory or more, and ${limit} columns fit.`;
  const largest = counted(components.at(-1)?.length ?? 1, 'column');
  throw new LimitError(
    'too-large',
    `${problem} ${memory} A \`lambda\` of ${threshold} fits: its largest component has ${largest}.`,
  );
}

/** The forbidden pairs of each component, by name. */
function zerosByComponent({ sources, targets }: Pairs, components: Int32Array[], names: string[]): string[][][] {
  const componentOf = new Int32Array(names.length).fill(-1);
  components.forEach((members, c) => members.forEach((member) => (componentOf[member] = c)));
  const zeros = components.map((): string[][] => []);
  sources.forEach((j, e) => {
    if (componentOf[j] === componentOf[targets[e]]) zeros[componentOf[j]]?.push([names[j], names[targets[e]]]);
  });
  return zeros;
}

async function solveComponent(
  job: Job,
  variables: Variables,
  settings: GraphSettings,
): Promise<{ fit: PrecisionFit; repair: RepairReport }> {
  const { engine } = job;
  const { matrix, repair, unseen } = await evidenceFromRows(job, variables, settings);
  const given = await resolveWeights(
    settings,
    variables.columns.map(({ name }) => name),
    unseen,
  );
  const weights = given && (await uploadMatrix(engine, given));
  const solver = engine.precisionSolver({ ...settings, matrix, weights });
  const fit = await solver.solve(settings.lambda!);
  engine.release(solver, matrix, weights);
  if (fit === null) throw noSolution(settings.lambda!);
  return { fit, repair };
}

function joinRepairs(repairs: readonly RepairReport[], { repair: method, shrink }: GraphSettings): RepairReport {
  const eigenvalues = repairs.map(({ leastEigenvalue }) => leastEigenvalue);
  return {
    method,
    shrink: method === 'none' ? 0 : shrink,
    local: true,
    leastEigenvalue: eigenvalues.reduce(
      (least, value) => (least === null || value === null ? null : Math.min(least, value)),
      1,
    ),
    distance: Math.sqrt(repairs.reduce((sum, { distance }) => sum + distance ** 2, 0)),
    largestChange: repairs.reduce((most, { largestChange }) => Math.max(most, largestChange), 0),
    lowerBound: null,
    lambda: null,
    converged: repairs.every(({ converged }) => converged),
  };
}

/** One warning of each kind speaks for all components. */
function warnOfComponents(
  job: Job,
  warnings: readonly Warning[],
  repairs: readonly RepairReport[],
  whole: RepairReport,
): void {
  for (const code of new Set(warnings.map((warning) => warning.code))) {
    if (code === 'repaired') continue;
    const alike = warnings.filter((warning) => warning.code === code);
    const others = alike.length > 1 ? ` The like holds in ${counted(alike.length - 1, 'more component')}.` : '';
    job.warn(
      code,
      alike[0].message + others,
      alike.flatMap(({ columns }) => columns),
    );
  }
  if (whole.method === 'none') return;
  const indefinite = repairs.filter(({ leastEigenvalue }) => leastEigenvalue! < -ROUNDING).length;
  const moved = `${indefinite} needed a repair, and no entry moved by more than ${rounded(whole.largestChange)}`;
  job.warn(
    'local-repair',
    `The repair was local: of ${counted(repairs.length, 'component')}, ${moved}. ` +
      'A repair of the whole matrix can shrink the correlations more, and give fewer edges at this `lambda`.',
  );
}

/** Releases the ranks. */
export async function fitTiled(job: Job, variables: Variables, settings: GraphSettings): Promise<TiledGraph> {
  job.engine.release(variables.ranks);
  const names = variables.columns.map(({ name }) => name);
  const forbidden = resolvePairs(settings.zeros, names, 'zeros');
  const components = await findComponents(job, variables, settings);
  const zeros = zerosByComponent(forbidden, components, names);

  const diagonal = names.map(() => 1 / (settings.penalizeDiagonal ? 1 + settings.lambda! : 1));
  const warnings: Warning[] = [];
  const local: Job = {
    ...silenced(job),
    warn: (code, message, columns = []) => void warnings.push({ code, message, columns }),
  };
  const edges: Edge[][] = [];
  const repairs: RepairReport[] = [];
  let [residual, iterations] = [0, 0];
  for (const [c, members] of components.entries()) {
    job.report('solving the components', c / components.length);
    const some = await variablesAt(local, variables, members);
    const { fit, repair } = await solveComponent(local, some, { ...settings, zeros: zeros[c] });
    members.forEach((member, position) => (diagonal[member] = fit.diagonal[position]));
    edges.push(
      listEdges(
        fit,
        partialCorrelations(fit),
        Array.from(members, (member) => names[member]),
      ),
    );
    repairs.push(repair);
    [residual, iterations] = [Math.max(residual, fit.residual), Math.max(iterations, fit.iterations)];
  }
  const repair = joinRepairs(repairs, settings);
  warnOfComponents(job, warnings, repairs, repair);
  const tiled = { components: components.length, largestComponent: components.at(-1)?.length ?? 1, diagonal };
  return { edges: strongestFirst(edges.flat()), residual, iterations, repair, tiled };
}
