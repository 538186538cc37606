import * as v from 'valibot';
import type { DeviceMatrix, SparseSymmetric } from '../../kernels/contract.js';
import { OptionError } from '../../kernels/errors.js';
import { standardise } from '../data/square-matrix.js';
import { MOST_COLUMNS, MOST_ROWS, Table, numericColumn } from '../data/table.js';
import { numberedNames } from '../data/to-table.js';
import { type Edge, densePrecision, listEdges } from '../graph/estimate.js';
import { resolvePairs } from '../graph/penalty.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, STREAMS, drawUniform, runJob, take } from '../job.js';
import { LabelledMatrix, rowsOf, uploadMatrix } from '../labelled-matrix.js';
import {
  SHARE,
  type Settings,
  keyOf,
  numberWhere,
  parseOptions,
  refuseUnused,
  satisfying,
  wholeNumber,
} from '../options.js';
import { GRAPH_SHAPES, type GraphShape } from './graphs.js';
import { MARGINS, type MarginChoice, isMarginChoice, transformsOf } from './margins.js';

export interface SimulationOptions extends RunOptions {
  /** Default 'chain'. */
  readonly graph?: keyof typeof GRAPH_SHAPES;
  /** The number of rows. Default 200. */
  readonly n?: number;
  /** The number of columns. Default 20. */
  readonly p?: number;
  /** The neighbours of a hub, of a node in a band or a block, or on average. */
  readonly degree?: number;
  /** The partial correlations as a share of the largest that the graph allows, between 0 and 1. Default 0.8. */
  readonly strength?: number;
  /** The columns take these in turn. Default 'mixed'. */
  readonly margins?: MarginChoice | readonly MarginChoice[];
  /** The chance that a cell is a hole. Default 0. */
  readonly holes?: number;
}

export interface Simulation extends Reported {
  readonly table: Table;
  readonly edges: readonly Edge[];
  /** The true latent correlations, and their inverse. */
  readonly correlation: LabelledMatrix;
  readonly precision: LabelledMatrix;
}

const SCHEMAS = {
  graph: v.optional(keyOf(GRAPH_SHAPES), 'chain'),
  n: v.optional(wholeNumber(1, MOST_ROWS), 200),
  p: v.optional(wholeNumber(2, MOST_COLUMNS), 20),
  degree: v.optional(wholeNumber(1, 1000)),
  strength: v.optional(
    numberWhere((value) => value > 0 && value <= 0.9999, 'a number above 0 and at most 0.9999'),
    0.8,
  ),
  margins: v.optional(
    satisfying<MarginChoice | readonly MarginChoice[]>(
      (value) => [value].flat().length > 0 && [value].flat().every(isMarginChoice),
      `one or more of mixed, ${Object.keys(MARGINS).join(', ')}`,
    ),
    'mixed',
  ),
  holes: v.optional(SHARE, 0),
  ...RUN_SCHEMAS,
};

type SimulationSettings = Settings<typeof SCHEMAS>;

/** The precision matrix is I - w A for the adjacency matrix A, rescaled so that the latent variances are 1. */
async function buildModel(
  job: Job,
  settings: SimulationSettings,
): Promise<Pick<Simulation, 'edges' | 'correlation' | 'precision'>> {
  const { engine } = job;
  const { p, strength } = settings;
  const names = numberedNames(p);
  const shape: GraphShape = GRAPH_SHAPES[settings.graph];
  const degree = settings.degree ?? shape.defaultDegree ?? 0;
  const pairs = resolvePairs(
    shape.links(p, degree, await drawUniform(job, shape.draws(p, degree), STREAMS.graph)),
    names,
    'graph',
  );
  const withWeight = (weight: number): SparseSymmetric => ({
    ...pairs,
    values: new Float64Array(pairs.sources.length).fill(-weight),
    diagonal: new Float64Array(p).fill(1),
  });
  const upload = (weight: number): Promise<DeviceMatrix> =>
    uploadMatrix(engine, densePrecision(withWeight(weight), names));

  const spectralRadius = Math.max(1, 1 - (await engine.leastEigenvalue(await upload(1))));
  const weight = strength / spectralRadius;
  const correlation = new LabelledMatrix(names, await take(job, (await engine.invert(await upload(weight)))!));
  const factors = standardise(correlation).map((deviation) => 1 / deviation);
  return {
    edges: listEdges(pairs, new Float64Array(pairs.sources.length).fill(weight), names),
    correlation,
    precision: densePrecision(withWeight(weight), names, factors),
  };
}

async function sampleTable(
  job: Job,
  correlation: LabelledMatrix,
  { n, p, margins, holes }: SimulationSettings,
): Promise<Table> {
  const { engine, seed } = job;
  const factor = (await engine.cholesky(await uploadMatrix(engine, correlation)))!;
  const independent = await engine.draw(p, n, { distribution: 'normal', seed, stream: STREAMS.latent });
  const correlated = await engine.multiply(factor, independent);
  engine.release(independent);
  const shares = await take(job, await engine.normalCdf(correlated));
  const cells = await take(job, correlated);
  const chances = holes > 0 ? await drawUniform(job, n * p, STREAMS.holes) : null;

  const transforms = transformsOf([margins].flat());
  return new Table(
    rowsOf(cells, p).map((values, j) => {
      const transform = transforms[j % transforms.length];
      for (let row = 0; row < n; row++) {
        const value = transform(values[row], shares[j * n + row]);
        if (typeof value !== 'number' || Number.isNaN(value)) {
          throw new OptionError(
            'bad-option',
            `A function in \`margins\` gave ${value} at ${shares[j * n + row]}. Return a number.`,
          );
        }
        values[row] = chances !== null && chances[j * n + row] < holes ? NaN : value;
      }
      return numericColumn(correlation.names[j], values);
    }),
  );
}

export function parseSimulation(options?: SimulationOptions): SimulationSettings {
  const settings = parseOptions(SCHEMAS, options);
  if (GRAPH_SHAPES[settings.graph].defaultDegree === null) refuseUnused(options, ['degree'], `on a ${settings.graph}`);
  return settings;
}

/**
 * A table drawn from a Gaussian copula with a known graph.
 *
 * @example
 * const { table, edges } = await simulate({ graph: 'hub', n: 500, p: 40, holes: 0.1, seed: 7 });
 */
export async function simulate(options?: SimulationOptions): Promise<Simulation> {
  const settings = parseSimulation(options);
  return runJob(settings, async (job) => {
    job.engine.checkFits(settings.p, settings.n, 5);
    job.begin('simulating');
    const model = await buildModel(job, settings);
    return { table: await sampleTable(job, model.correlation, settings), ...model };
  });
}
