// The form on the size of a correlation. Its estimate is the Gaussian maximum likelihood on the graph.
import { rememberLastGraph } from '../../../../kernels/pairs.js';
import type { Job } from '../../../job.js';
import type { Fitter, GraphFit } from '../../estimator.js';
import type { Evidence } from '../../evidence.js';
import { openGaussian } from '../../gaussian.js';
import type { GraphData } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { forbiddenKeys } from '../../penalty.js';
import { type PairTest, searchFitter } from './search.js';

/** Fisher's test, on each estimate scaled to the noise of Pearson's. It has two sides, which share the level of `z`. */
function fisherTest({ engine: { host } }: Job, strengths: Float64Array, { noise, sharedRows }: Evidence): PairTest {
  return (j, k, z) => {
    const scaled = Math.min(1, strengths[j * noise.length + k] / Math.sqrt(noise[j] * noise[k]));
    const statistic = Math.atanh(scaled) * Math.sqrt(sharedRows(j, k) - 3);
    return statistic > z && 2 * host.normalCdf(-statistic) < host.normalCdf(-z);
  };
}

export async function learnOnCorrelation(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
): Promise<Fitter<GraphFit, null>> {
  const { evidence, common } = await openGaussian(job, data, settings);
  const strengths = (await job.engine.download(evidence.matrix)).map(Math.abs);
  const size = data.names.length;
  const forbidden = forbiddenKeys(settings, data.names, evidence.unseen);
  // A repair can lend a correlation to a column that does not vary.
  for (const name of data.rows?.constant ?? []) {
    const j = data.names.indexOf(name);
    for (let k = 0; k < size; k++) strengths[j * size + k] = strengths[k * size + j] = 0;
  }

  // Many thresholds give one graph, and the refit criterion asks for it again.
  const refit = rememberLastGraph(common.refit);
  const prepareTest = async (): Promise<PairTest> => fisherTest(job, strengths, evidence);
  return {
    ...common,
    ...searchFitter(job, { strengths, size, forbidden, prepareTest, estimate: refit }, settings),
    refit,
    account: async () => ({ ...(await common.account()), devices: { pairs: evidence.device, graph: 'cpu' } }),
  };
}
