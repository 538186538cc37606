// A paragraph and a list of settings from which a reader could repeat the analysis.
import { ROUNDING } from '../../pipelines/correlation/repair.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { GraphSettings } from '../../pipelines/graph/graph-options.js';
import { CRITERIA } from '../../pipelines/selection/criteria.js';
import { counted, listed, rounded } from '../../pipelines/wording.js';
import type { Analysis } from './analysis.js';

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

const ESTIMATORS: Record<GraphSettings['method'], string> = {
  glasso: 'the graphical lasso (Friedman, Hastie and Tibshirani 2008)',
};

/** Each completes "The penalty was chosen by". */
const SELECTIONS: Record<GraphSettings['select'], (settings: GraphSettings) => string> = {
  refit: ({ gamma }) =>
    "sklar's variant of the extended BIC (Foygel and Drton 2010). It refits each set of edges without a penalty, charges " +
    `an edge v (log n + 4γ log p) with γ = ${gamma}, where v is the variance of its correlation relative to Pearson's, ` +
    'and prunes edges that add little to the likelihood. The reported graph is that pruned refit, and not the penalised estimate',
  ebic: ({ gamma }) => `the extended BIC (Foygel and Drton 2010; γ = ${gamma})`,
  hbic: () => 'the high-dimensional BIC (Fan et al. 2017)',
  cv: ({ folds }) => `${folds}-fold cross-validation of the likelihood`,
};

/** The warnings that a reader of the result must know of. */
const CAVEATS: Record<string, string> = {
  'never-together': 'Pairs without an estimate were given a correlation of 0 and no edge.',
  clamped: "Where an estimate reached ±0.999, the pair's tau was moved half an observation towards 0.",
  'path-too-short': 'The best penalty was the smallest that was tried.',
  'path-cut-short': 'The path ended where estimates ceased to exist.',
  'not-converged': 'The fit did not converge.',
  'path-not-converged': 'Some fits along the path did not converge.',
};

function caveatsOf({ warnings }: GraphResult, ...codes: string[]): string[] {
  return codes.filter((code) => warnings.some((warning) => warning.code === code)).map((code) => CAVEATS[code]);
}

function describeHoles({ graph: { n, columns }, settings }: Analysis): string[] {
  const holes = columns.reduce((sum, { missing }) => sum + (missing ?? 0), 0);
  if (holes === 0) return [];
  const handling =
    settings.correlation === 'em'
      ? 'they were assumed to be missing at random'
      : 'each pair used the observations that it shares, which assumes that they are missing completely at random';
  const isSized = settings.lambda === undefined && ['ebic', 'hbic'].includes(settings.select);
  return [
    `Of all values, ${rounded((100 * holes) / (n * columns.length))}% were missing; ${handling}.`,
    ...(isSized ? ['The sample size in the criterion was the mean number of observations that a pair shares.'] : []),
  ];
}

function describeData(analysis: Analysis): string[] {
  const { graph, settings, table } = analysis;
  const { n, columns } = graph;
  if (settings.matrix)
    return [
      `A given matrix of ${counted(columns.length, 'variable')} from ${counted(n, 'observation')} was analysed as correlations.`,
    ];
  const types = [...new Set(columns.map(({ type }) => type))];
  const counts = types.map((type) => `${columns.filter((column) => column.type === type).length} ${type}`);
  const used = new Set(['', ...columns.map(({ name }) => name)]);
  const others = table.names.filter((name) => !used.has(name));
  return [
    `The analysis used ${counted(n, 'observation')} of ${counted(columns.length, 'variable')} (${counts.join(', ')})` +
      `${others.length > 0 ? `, and left out ${listed(others)}` : ''}.`,
    ESTIMATES[settings.correlation],
    ...describeHoles(analysis),
    ...caveatsOf(graph, 'never-together', ...(settings.correlation === 'latent' ? ['clamped'] : [])),
  ];
}

function describeRepair({ graph, settings: { repair, shrink } }: Analysis): string[] {
  if (repair === 'none') return [];
  const { leastEigenvalue, largestChange } = graph.repair;
  return [
    ...(leastEigenvalue! < -ROUNDING
      ? [`${REPAIRS[repair]}, which moved no entry by more than ${rounded(largestChange)}.`]
      : []),
    ...(shrink > 0 ? [`The matrix was shrunk towards the identity by ${shrink}.`] : []),
  ];
}

function describeFit({ graph, settings }: Analysis): string[] {
  const { lambda, select, path, edges } = graph;
  const terms = [
    settings.penalizeDiagonal ? 'the diagonal penalised' : 'the diagonal unpenalised',
    ...(settings.penaltyWeights ? ['given weights on the penalty'] : []),
    ...(settings.zeros?.length ? [`${counted(settings.zeros.length, 'edge')} forbidden`] : []),
  ];
  const range = `${counted(path.length, 'value')} from ${rounded(path[0].lambda)} to ${rounded(path.at(-1)!.lambda)}`;
  const choice =
    select === null ? 'was given' : `was chosen among ${range} by ${SELECTIONS[settings.select](settings)}`;
  const outcome =
    `The graph has ${counted(edges.length, 'edge')}, weighted by partial correlation. ` +
    'Communities were found by the Louvain method (Blondel et al. 2008) on the absolute weights.';
  return [
    `${select === 'refit' ? 'Sets of edges were proposed' : 'The network was estimated'} by ${ESTIMATORS[settings.method]}, with ${terms.join(' and ')}.`,
    `The penalty, λ = ${rounded(lambda)}, ${choice}.`,
    ...caveatsOf(graph, 'path-too-short', 'path-cut-short', 'path-not-converged', 'not-converged'),
    edges.length > 0 ? outcome : 'The graph has no edges.',
  ];
}

export function methodsParagraph(analysis: Analysis): string {
  const software = `All was computed with sklar ${analysis.graph.run.version}.`;
  return [...describeData(analysis), ...describeRepair(analysis), ...describeFit(analysis), software].join(' ');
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
