// The library's functions that may have tasks. What runs those is loaded only when there are some.
import type { Data } from '../../pipelines/data/to-table.js';
import type { ReadFiles } from '../../pipelines/experiment/cells.js';
import type { Experiment, ExperimentOptions } from '../../pipelines/experiment/experiment.js';
import type { ExperimentSpec } from '../../pipelines/experiment/spec.js';
import type { MethodName } from '../../pipelines/graph/estimators.js';
import { type GraphResult, fitPlannedGraph } from '../../pipelines/graph/fit-graph.js';
import { type GraphOptions, planGraph } from '../../pipelines/graph/graph-options.js';
import type { Cluster } from '../../pipelines/tasks/task.js';
import type { Arrangement } from './cluster.js';

export function lazyCluster(arrangement: Arrangement = {}): Cluster {
  return async (...parameters) => (await import('./cluster.js')).clusterOf(arrangement)(...parameters);
}

/**
 * The sparse graph of direct dependence in a table. By default, two columns are joined when they stay correlated with
 * all the others held fixed, on the latent Gaussian scale (Liu et al. 2012; Fan et al. 2017).
 *
 * @example
 * const { edges } = await fitGraph(table);
 * const tree = await fitGraph(table, { method: 'chow-liu', bootstrap: 1000 });
 */
export async function fitGraph<Method extends MethodName = 'glasso'>(
  data: Data,
  options?: GraphOptions<Method>,
): Promise<GraphResult<Method>> {
  return (await fitPlannedGraph(data, await planGraph(options), { cluster: lazyCluster() })) as GraphResult<Method>;
}

/** Relative paths in the spec start from `folder`. */
export async function runExperimentOn(
  cluster: Cluster,
  folder: string,
  spec: ExperimentSpec,
  options: ExperimentOptions | undefined,
): Promise<Experiment> {
  const readFiles: ReadFiles = async (entry) =>
    (await import('../io/experiment-files.js')).readSample(entry, folder, options?.signal);
  const { conductExperiment } = await import('../../pipelines/experiment/experiment.js');
  return conductExperiment(spec, options, { cluster, readFiles });
}

/**
 * Runs every method on every replicate of every simulator or file, and scores it.
 *
 * @example
 * const { summary } = await runExperiment({
 *   data: [{ simulate: { graph: 'hub', p: 50 }, grid: { n: [100, 400] } }],
 *   methods: [{ grid: { method: ['glasso', 'clime'] } }],
 * });
 */
export function runExperiment(spec: ExperimentSpec, options?: ExperimentOptions): Promise<Experiment> {
  return runExperimentOn(lazyCluster(), '.', spec, options);
}
