import { inspect } from 'node:util';
import * as v from 'valibot';
import { describeTable } from '../../pipelines/data/describe.js';
import { type Data, toTable } from '../../pipelines/data/to-table.js';
import { type Edge, listEdges } from '../../pipelines/graph/estimate.js';
import type { GraphFit } from '../../pipelines/graph/estimator.js';
import { type GraphResult, fitPlannedGraph } from '../../pipelines/graph/fit-graph.js';
import { GRAPH_SCHEMAS, type GraphOptions, planGraph } from '../../pipelines/graph/graph-options.js';
import type { Reported } from '../../pipelines/job.js';
import { parseOptions, refuseUnused } from '../../pipelines/options.js';
import type { Cluster } from '../../pipelines/tasks/task.js';
import { withoutPasswords } from '../../pipelines/wording.js';
import { lazyCluster } from '../cluster/entry-points.js';
import type { Origin } from './analysis.js';

export interface ReportOptions extends Omit<GraphOptions, 'tiled'> {
  /** Default 'Dependence report'. */
  readonly title?: string;
}

export interface Report extends Reported {
  /** One page that needs no other file and no network. */
  readonly html: string;
  readonly graph: GraphResult;
}

function asCall({ signal: _signal, onProgress: _onProgress, ...given }: ReportOptions): Origin {
  const shown = given.queue === undefined ? given : { ...given, queue: withoutPasswords(given.queue) };
  const written = inspect(shown, { depth: null, maxArrayLength: null, breakLength: 100 });
  return { recipe: `await createReport(table, ${written});`, reword: (message) => message };
}

export async function buildReport(
  data: Data,
  options: ReportOptions,
  cluster: Cluster,
  command?: Origin,
): Promise<Report> {
  refuseUnused(options, ['tiled'], 'in a report, which draws the whole matrix');
  const { tiled: _tiled, ...schemas } = GRAPH_SCHEMAS;
  const { title } = parseOptions({ ...schemas, title: v.optional(v.string('text'), 'Dependence report') }, options);
  const { title: _title, ...graphOptions } = options;
  const plan = await planGraph({ ...graphOptions, tiled: false });
  const { columns, drop, types, levels, threads, signal, onProgress } = graphOptions;
  const table = await toTable(data, signal);
  const fits = new Map<number, GraphFit>();
  const graph = await fitPlannedGraph(table, plan, { cluster, onPoint: (lambda, fit) => fits.set(lambda, fit) });
  const correlation = graph.correlation!;
  const description = plan.settings.matrix
    ? null
    : await describeTable(table, { columns, drop, types, levels, threads, signal });
  onProgress?.({ stage: 'drawing the report', share: null });
  function edgesAt(lambda: number): Edge[] | null {
    const fit = fits.get(lambda);
    return fit === undefined ? null : listEdges(fit, fit.weights, correlation.names);
  }
  const { writePage } = await import('./page.js');
  const html = await writePage({
    title,
    origin: command ?? asCall(options),
    ...plan,
    table,
    description,
    graph: { ...graph, correlation },
    edgesAt,
  });
  return { html, graph, warnings: graph.warnings, run: graph.run };
}

/**
 * Fits a graph, and describes it on one page: the columns, the warnings, a heat map, a network to explore along the
 * path, the edges, and the methods.
 *
 * @example
 * await writeResult('report.html', await createReport(table, { title: 'Wave 1' }));
 */
export async function createReport(data: Data, options: ReportOptions = {}): Promise<Report> {
  return buildReport(data, options, lazyCluster());
}
