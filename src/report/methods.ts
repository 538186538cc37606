// A paragraph and a list of settings from which a reader could repeat the analysis.
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { GraphSettings } from '../../pipelines/graph/graph-options.js';
import { CRITERIA } from '../../pipelines/selection/criteria.js';
import { counted, rounded } from '../../pipelines/wording.js';

const ESTIMATES: Record<GraphSettings['correlation'], string> = {
  latent:
    "The correlations of a latent Gaussian copula were estimated by inverting each pair's Kendall's tau for its margins (Fan et al. 2017; Yoon et al. 2020).",
  pearson: "Pearson's correlations were computed.",
  spearman: "The correlations of a Gaussian copula were estimated from Spearman's rho (Liu et al. 2012).",
  'normal-scores': 'The correlations of Winsorised normal scores were computed (Liu et al. 2009).',
  em: 'The correlations of a latent Gaussian copula were estimated by approximate EM (Zhao 2022).',
};

const REPAIRS: Record<Exclude<GraphSettings['repair'], 'none'>, string> = {
  clip: 'Negative eigenvalues were set to zero, and the matrix was rescaled to a unit diagonal and',
  nearest: 'The matrix was replaced by the nearest correlation matrix (Higham 2002) and',
};

const ESTIMATORS: Record<GraphSettings['method'], string> = {
  glasso: 'the graphical lasso (Friedman, Hastie and Tibshirani 2008)',
};

const SELECTIONS: Record<GraphSettings['select'], (settings: GraphSettings) => string> = {
  refit: ({ gamma }) =>
    `an extended BIC (Foygel and Drton 2010; γ = ${gamma}) of each graph's unpenalised refit, in which an edge's charge ` +
    'grows with the variance of its correlation and edges that earn under half their charge may be pruned',
  ebic: ({ gamma }) => `the extended BIC (Foygel and Drton 2010; γ = ${gamma})`,
  hbic: () => 'the high-dimensional BIC (Fan et al. 2017)',
  cv: ({ folds }) => `${folds}-fold cross-validation of the likelihood`,
};

function describeData({ n, columns }: GraphResult, { matrix, correlation }: GraphSettings): string[] {
  if (matrix)
    return [
      `A given matrix of ${counted(columns.length, 'variable')} from ${counted(n, 'observation')} was analysed as correlations.`,
    ];
  const types = [...new Set(columns.map(({ type }) => type))];
  const counts = types.map((type) => `${columns.filter((column) => column.type === type).length} ${type}`);
  const holes = columns.reduce((sum, { missing }) => sum + (missing ?? 0), 0);
  const handling =
    correlation === 'em'
      ? 'they were assumed to be missing at random'
      : 'each pair used the observations that it shares, which assumes that they are missing completely at random';
  const share = rounded((100 * holes) / (n * columns.length));
  return [
    `The analysis used ${counted(n, 'observation')} of ${counted(columns.length, 'variable')} (${counts.join(', ')}).`,
    ESTIMATES[correlation],
    ...(holes > 0 ? [`Of all values, ${share}% were missing; ${handling}.`] : []),
  ];
}

function describeRepair({ repair: { leastEigenvalue } }: GraphResult, { repair, shrink }: GraphSettings): string[] {
  if (repair === 'none') return [];
  const shrinking = `shrunk towards the identity by ${shrink}.`;
  if (leastEigenvalue! < 0) return [`${REPAIRS[repair]} ${shrinking}`];
  return shrink > 0 ? [`The matrix needed no repair, and was ${shrinking}`] : [];
}

function describeFit({ lambda, select, path, edges, converged }: GraphResult, settings: GraphSettings): string[] {
  const terms = [
    settings.penalizeDiagonal ? 'the diagonal penalised' : 'the diagonal unpenalised',
    ...(settings.penaltyWeights ? ['given weights on the penalty'] : []),
    ...(settings.zeros?.length ? [`${counted(settings.zeros.length, 'edge')} forbidden`] : []),
  ];
  const choice =
    select === null
      ? 'was fixed in advance'
      : `was chosen among ${counted(path.length, 'value')} by ${SELECTIONS[settings.select](settings)}`;
  return [
    `The network was estimated by ${ESTIMATORS[settings.method]}, with ${terms.join(' and ')}.`,
    `The penalty, λ = ${rounded(lambda)}, ${choice}.`,
    `The graph has ${counted(edges.length, 'edge')}, weighted by the partial correlations of the ${select === 'refit' ? 'refit' : 'penalised estimate'}.`,
    ...(converged ? [] : ['The fit did not converge.']),
    ...(edges.length > 0
      ? ['Communities were found by the Louvain method (Blondel et al. 2008) on the absolute weights.']
      : []),
  ];
}

export function methodsParagraph(graph: GraphResult, settings: GraphSettings): string {
  const software = `All was computed with sklar ${graph.run.version}.`;
  return [
    ...describeData(graph, settings),
    ...describeRepair(graph, settings),
    ...describeFit(graph, settings),
    software,
  ].join(' ');
}

/** Those that took effect, defaults too. */
export function listSettings({ lambda, select, run }: GraphResult, settings: GraphSettings): string[][] {
  const { signal: _signal, onProgress: _onProgress, threads: _threads, penaltyWeights, ...plain } = settings;
  const reads = select === null ? [] : CRITERIA[settings.select].reads;
  const idle = [
    ...['gamma', 'folds'].filter((name) => !reads.includes(name)),
    settings.matrix ? 'correlation' : 'matrix',
    settings.repair === 'none' ? 'shrink' : '',
  ];
  return Object.entries({
    ...plain,
    penaltyWeights: penaltyWeights && 'given',
    select,
    [select === null ? 'lambda' : 'chosen lambda']: lambda,
    ...run,
  })
    .filter(
      ([name, value]) =>
        value !== undefined &&
        value !== null &&
        !idle.includes(name) &&
        JSON.stringify(value).replaceAll(/[[\]{}]/g, '') !== '',
    )
    .map(([name, value]) => [name, typeof value === 'string' ? value : JSON.stringify(value)]);
}
