// How a report describes the correlations and their repair.
import { ROUNDING, type RepairReport } from '../../pipelines/correlation/repair.js';
import type { GraphSettings } from '../../pipelines/graph/graph-options.js';
import { rounded } from '../../pipelines/wording.js';

const ESTIMATES: Record<GraphSettings['correlation'], string> = {
  latent:
    "The correlations of a latent Gaussian copula were estimated by inverting each pair's Kendall's tau for its margins (Fan et al. 2017; Yoon et al. 2020).",
  pearson: "Pearson's correlations were computed.",
  spearman: "The correlations of a Gaussian copula were estimated from Spearman's rho (Liu et al. 2012).",
  'normal-scores': 'The correlations of Winsorised normal scores were computed (Liu et al. 2009).',
  em: 'The correlations of a latent Gaussian copula were estimated by approximate EM (Zhao 2022).',
};

const REPAIRS: Record<Exclude<GraphSettings['repair'], 'none'>, string> = {
  clip: 'Negative eigenvalues were set to zero, and the matrix was rescaled to a unit diagonal',
  nearest: 'The matrix was replaced by the nearest correlation matrix (Higham 2002)',
};

export function describeEstimates({ correlation }: GraphSettings): string {
  return ESTIMATES[correlation];
}

export function describeRepair({ method: repair, shrink, leastEigenvalue, largestChange }: RepairReport): string[] {
  if (repair === 'none') return [];
  return [
    ...(leastEigenvalue! < -ROUNDING
      ? [`${REPAIRS[repair]}, which moved no entry by more than ${rounded(largestChange)}.`]
      : []),
    ...(shrink > 0 ? [`The matrix was shrunk towards the identity by ${shrink}.`] : []),
  ];
}
