import * as v from 'valibot';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import { refuseInfinities } from '../data/doubts.js';
import type { Data } from '../data/to-table.js';
import { namesOfInfinite } from '../data/variables.js';
import type { Estimator } from '../graph/estimator.js';
import { fitPlannedGraph } from '../graph/fit-graph.js';
import { GRAPH_SCHEMAS, type GraphOptions, planGraph } from '../graph/graph-options.js';
import type { ForestFit } from '../graph/methods/forest/fitter.js';
import type { ForestForm } from '../graph/methods/forest/options.js';
import { RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { toRows } from '../margins/match.js';
import { oneOf, parseOptions } from '../options.js';
import { type Part, estimateParts } from './estimate.js';
import { logDensities } from './score.js';
import { type DensityFacts, type DensityModel, storeDensity } from './stored.js';

const SHARED_OPTIONS = [
  'group',
  'treeSize',
  'lambda',
  'zeros',
  'folds',
  'pathLength',
  'pathRatio',
  'tolerance',
  'maxIterations',
] as const;

export interface DensityOptions extends ColumnOptions, RunOptions, Pick<GraphOptions, (typeof SHARED_OPTIONS)[number]> {
  /** Default 'plain', or 'joint' with `group`. */
  readonly form?: ForestForm;
  /** Default 'held-out'. */
  readonly select?: 'held-out' | 'cv';
}

const SCHEMAS = {
  ...COLUMN_SCHEMAS,
  ...Object.fromEntries((['form', ...SHARED_OPTIONS] as const).map((name) => [name, GRAPH_SCHEMAS[name]])),
  select: v.optional(oneOf(['held-out', 'cv'])),
  ...RUN_SCHEMAS,
};

export interface DensityScores extends Reported {
  readonly logDensities: readonly number[];
}

/** A joint distribution that factors over a forest. `JSON.stringify` saves it, for `loadModel`. */
export class ForestDensity implements DensityFacts, Reported {
  readonly kind = 'forest-density';
  readonly n: number;
  readonly columns: DensityFacts['columns'];
  readonly group: string | null;
  readonly select: DensityFacts['select'];
  readonly lambda: number;
  readonly weight = 'mutual-information' as const;
  readonly edges: DensityFacts['edges'];
  readonly details: DensityFacts['details'];
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];
  readonly #model: DensityModel;

  /** @internal */
  constructor(model: DensityModel, { warnings, run }: Reported) {
    this.#model = model;
    this.n = model.n;
    this.columns = model.columns;
    this.group = model.group;
    this.select = model.select;
    this.lambda = model.lambda;
    this.edges = model.edges;
    this.details = model.details;
    this.warnings = warnings;
    this.run = run;
  }

  /**
   * The logarithm of the density of each row's observed cells, in the table's units. A tied value counts with its
   * probability. With groups, it is the density within the row's group, or their mixture if the row names none.
   */
  async score(data: Data, options?: RunOptions): Promise<DensityScores> {
    const settings = parseOptions(RUN_SCHEMAS, options);
    const table = await toRows(data, settings.signal);
    return runJob(settings, async (job) => ({ logDensities: await logDensities(job, this.#model, table) }));
  }

  toJSON(): object {
    return storeDensity(this.#model, this);
  }
}

/**
 * Fits the density behind `fitGraph`'s forest method, with the same edges (Liu et al. 2011). Rows with a low score are
 * unusual, in a single value or in how their values go together.
 *
 * @example
 * const { logDensities } = await (await fitDensity(table)).score(newRows);
 */
export async function fitDensity(data: Data, options?: DensityOptions): Promise<ForestDensity> {
  parseOptions(SCHEMAS, options);
  const plan = await planGraph({ ...options, method: 'forest' });
  let parts: Part[] = [];
  const learn: Estimator['learn'] = async (job, graphData) => {
    refuseInfinities('A density', namesOfInfinite(graphData.rows!));
    const fitter = await plan.estimator.learn(job, graphData);
    return {
      ...fitter,
      async account(fit) {
        parts = await estimateParts(job, graphData.rows!, fit as ForestFit);
        return fitter.account(fit);
      },
    };
  };
  const graph = await fitPlannedGraph(data, { ...plan, estimator: { ...plan.estimator, learn } });
  const { n, columns, select, lambda, edges, details } = graph;
  const facts = { n, columns, group: plan.settings.group ?? null, select, lambda, edges, details } as DensityFacts;
  return new ForestDensity({ ...facts, parts }, graph);
}
