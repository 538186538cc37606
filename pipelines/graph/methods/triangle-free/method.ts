// The minimum triangle-free graph (Lu and Liu): a pair has an edge unless a third column depends more on both.
import { refuseUnused } from '../../../options.js';
import type { GraphMethod } from '../../estimator.js';
import { judgeByLikelihood } from '../../gaussian.js';
import { learnOnCopula } from './on-copula.js';
import { learnOnCorrelation } from './on-correlation.js';

export const triangleFree: GraphMethod<null> = (settings, given) => {
  const { lambda, select = 'significance' } = settings;
  if (lambda !== undefined) refuseUnused(given, ['alpha'], 'with `lambda`');
  if (select !== 'significance') refuseUnused(given, ['alpha'], `when \`select\` is ${select}`);

  if (given.correlation === undefined && !settings.matrix) {
    return {
      subject: 'the triangle-free method without a `correlation`',
      citation: 'the minimum triangle-free graph on the mutual information of ranks (Lu and Liu)',
      input: 'numbers',
      reads: ['alpha'],
      isDirect: true,
      selects: ['significance'],
      weight: 'mutual-information',
      learn: (job, data) => learnOnCopula(job, data, settings),
    };
  }
  return {
    subject: 'the triangle-free method',
    citation: 'the minimum triangle-free graph (Lu and Liu)',
    input: 'matrix',
    reads: ['alpha'],
    selects: ['significance', 'refit', 'ebic', 'hbic', 'cv'],
    weight: 'partial-correlation',
    learn: (job, data) => learnOnCorrelation(job, data, settings),
    judge: judgeByLikelihood,
  };
};
