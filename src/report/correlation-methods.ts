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
  gmad: 'Robust correlations were computed from a quantile of the absolute deviations of sums and differences (gMAD; Lu, Han and Liu 2016).',
  gqne: 'Robust correlations were computed from a quantile of the pairwise distances of sums and differences (gQNE; Lu, Han and Liu 2016).',
  trimmed:
    'Robust correlations were computed from trimmed inner products (Liu 2016), and corrected for their bias on normal data.',
};

const REPAIRS: Record<Exclude<GraphSettings['repair'], 'none'>, string> = {
  clip: 'Negative eigenvalues were set to zero, and the matrix was rescaled to a unit diagonal',
  nearest: 'The matrix was replaced by the nearest correlation matrix (Higham 2002)',
  'max-norm': 'The matrix was replaced by the nearest correlation matrix in the maximum norm (Lu, Han and Liu 2016)',
  sparse: 'The matrix was replaced by a sparse, positive definite one (Xue, Ma and Zou 2012)',
};

export function describeEstimates({ correlation, quantile = 'auto', trim }: GraphSettings): string {
  const estimates = ESTIMATES[correlation];
  if (correlation === 'trimmed')
    return `${estimates} The share of each pair's products that was dropped was ${trim ?? 'chosen from the data'}.`;
  if (correlation !== 'gmad' && correlation !== 'gqne') return estimates;
  return `${estimates} The quantile was ${quantile === 'auto' ? 'chosen from the data' : quantile}.`;
}

export function describeRepair({
  method: repair,
  shrink,
  leastEigenvalue,
  largestChange,
  lambda,
}: RepairReport): string[] {
  if (repair === 'none') return [];
  const penalty = lambda === null ? '' : ` with the penalty ${rounded(lambda)}`;
  return [
    ...(lambda !== null || leastEigenvalue! < -ROUNDING
      ? [`${REPAIRS[repair]}${penalty}, which moved no entry by more than ${rounded(largestChange)}.`]
      : []),
    ...(shrink > 0 ? [`The matrix was shrunk towards the identity by ${shrink}.`] : []),
  ];
}
