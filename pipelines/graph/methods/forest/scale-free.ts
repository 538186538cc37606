// A forest that favours hubs: it maximises the information less a multiple of the sum of the logarithms of the degrees.
import { type Branch, spanningForest } from '../../../../kernels/spanning-tree.js';
import type { Job } from '../../../job.js';
import { type Form, isSameForest, openWeights, thresholded } from './form.js';

/** In units of 1 / sqrt(n), like the noise in the information, so that a choice made on half of the rows carries over. */
const PRIORS = [0, 0.05, 0.1, 0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.6, 2.4];
/** The objective never falls, so only ties could keep the rounds going. */
const MOST_ROUNDS = 100;

/** Each round replaces the logarithms by their tangents at the last degrees. */
export async function favourHubs(job: Job, weights: Float64Array, size: number, penalty: number): Promise<Branch[]> {
  let tree = spanningForest(weights, size);
  if (penalty === 0) return tree;
  const adjusted = new Float64Array(weights.length);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const degrees = new Float64Array(size);
    for (const node of tree.flatMap(({ parent, child }) => [parent, child])) degrees[node]++;
    const charges = degrees.map((degree) => penalty / Math.max(1, degree));
    for (let j = 0; j < size; j++)
      for (let k = 0; k < size; k++) adjusted[j * size + k] = weights[j * size + k] - (charges[j] + charges[k]);
    const next = spanningForest(adjusted, size);
    if (isSameForest(tree, next, size)) break;
    tree = next;
    await job.breathe();
  }
  return tree;
}

export const scaleFree: Form = {
  citation: 'the scale-free forest (Liu 2016)',
  tunings: () => PRIORS,
  isCostly: false,
  async open(context, samples) {
    const [{ evidence, n }] = samples;
    const weights = openWeights(context, evidence);
    return {
      grow: async (prior) =>
        thresholded(samples, [await favourHubs(context.job, weights, context.columns.length, prior / Math.sqrt(n))]),
    };
  },
};
