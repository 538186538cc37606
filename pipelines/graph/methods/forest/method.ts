// Forests of kernel density estimates, which see dependence of any shape (Liu et al. 2011).
import type { Estimator, GraphMethod } from '../../estimator.js';
import { type ForestFit, learnForest } from './fitter.js';
import { FORMS, chooseForm } from './forms.js';
import type { ForestDetails } from './options.js';
import { type Referee, openReferee } from './referee.js';
import { cellsByGroup } from './sample.js';

export const forest: GraphMethod<ForestDetails> = (settings): Estimator<ForestFit, ForestDetails> => {
  const form = chooseForm(settings);
  return {
    subject: 'the forest method',
    citation: FORMS[form].citation,
    input: 'numbers',
    reads: ['form', 'group', 'treeSize'],
    isDirect: form !== 'blossom',
    selects: ['held-out', 'cv'],
    weight: 'mutual-information',
    learn: (job, data) => learnForest(job, data, settings, form),
    async judge(job, { rows, n }) {
      job.engine.release(rows!.ranks);
      const heldOut = await cellsByGroup(rows!);
      const referees = new WeakMap<object, Referee>();
      return {
        async misfitOf({ samples, structure }) {
          if (!referees.has(samples)) referees.set(samples, await openReferee(job, samples, heldOut));
          return (-2 * (await referees.get(samples)!(structure))) / n;
        },
      };
    },
  };
};
