// The log-likelihood of held-out rows under the copula of a structure. Independence has 0.
import type { Columns } from '../../../../kernels/density.js';
import { pairsOfKeys } from '../../../../kernels/pairs.js';
import type { Job } from '../../../job.js';
import { type Structure, keysOfBranches } from './form.js';
import type { Sample } from './sample.js';

export type Referee = (structure: Structure) => Promise<number>;

/** `heldOut` has the cells of each sample's group. */
export async function openReferee(job: Job, samples: readonly Sample[], heldOut: readonly Columns[]): Promise<Referee> {
  const { density } = job.engine.host;
  const size = heldOut[0].length;
  const scores: Columns[] = [];
  for (const [group, { cells }] of samples.entries()) scores.push(await density.normalScores(cells, heldOut[group]));
  const known = samples.map(() => new Map<number, number>());

  async function gainOf(keys: readonly number[], group: number): Promise<number> {
    const gains = known[group];
    const fresh = keys.filter((key) => !gains.has(key)).toSorted((a, b) => a - b);
    if (fresh.length > 0) {
      const { scores: training, bandwidth } = samples[group];
      const found = await density.heldOutGains(training, scores[group], pairsOfKeys(fresh, size), bandwidth);
      fresh.forEach((key, place) => gains.set(key, found[place]));
    }
    return keys.reduce((sum, key) => sum + gains.get(key)!, 0);
  }

  return async ({ forests, gaussian }) => {
    let gain = 0;
    for (const [group, forest] of forests.entries()) gain += await gainOf(keysOfBranches(forest, size), group);
    if (gaussian === null) return gain;
    const logarithms = await density.logCopula(scores[0], { links: [], masses: new Float64Array(), gaussian });
    return logarithms.reduce((sum, logarithm) => sum + logarithm, gain);
  };
}
