// The forest of greatest information, whose trees may be limited in size.
import { limitedForest } from '../../../../kernels/limited-forest.js';
import { spanningForest } from '../../../../kernels/spanning-tree.js';
import { type Form, openWeights, thresholded } from './form.js';

export const plain: Form = {
  citation: 'forest density estimation (Liu et al. 2011)',
  tunings: () => [0],
  isCostly: false,
  open: async (context, samples) => ({
    async grow() {
      const { job, columns, settings } = context;
      const { treeSize = Infinity } = settings;
      const weights = openWeights(context, samples[0].evidence);
      const tree =
        treeSize < columns.length
          ? await limitedForest(weights, columns.length, treeSize, job.breathe)
          : spanningForest(weights, columns.length);
      return thresholded(samples, [tree]);
    },
  }),
};
