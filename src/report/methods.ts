// A paragraph and a list of settings from which a reader could repeat the analysis.
import type { Estimator } from '../../pipelines/graph/estimator.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { GraphSettings } from '../../pipelines/graph/graph-options.js';
import type { SelectName } from '../../pipelines/selection/criteria.js';
import { TASK_SCHEMAS } from '../../pipelines/tasks/options.js';
import { counted, listed, rounded } from '../../pipelines/wording.js';
import { nameOfWeights } from '../network/nodes.js';
import { describeDetails } from '../views/graph-details.js';
import { describeResampling } from '../views/resampling.js';
import type { Analysis } from './analysis.js';
import { describeEstimates, describeRepair } from './correlation-methods.js';

/** Each completes "The penalty was chosen by". */
const SELECTIONS: Record<SelectName, (settings: GraphSettings, estimator: Estimator) => string> = {
  refit: ({ gamma }, { input }) =>
    "sklar's variant of the extended BIC (Foygel and Drton 2010). It refits each set of edges without a penalty, charges " +
    `an edge v (log n + 4γ log p) with γ = ${gamma}, where v ${input === 'matrix' ? "is the variance of its correlation relative to Pearson's" : 'grows with its parameters and their noise'}, ` +
    'and prunes edges that add little to the fit. The reported graph is that pruned refit, and not the penalised estimate',
  ebic: ({ gamma }) => `the extended BIC (Foygel and Drton 2010; γ = ${gamma})`,
  hbic: () => 'the high-dimensional BIC (Fan et al. 2017)',
  cv: ({ folds }) => `${folds}-fold cross-validation`,
  'held-out': () => 'the likelihood of held-out rows',
  significance: () => 'a test of independence, corrected for the number of pairs',
  none: () => "the method's default",
  stars: () =>
    'StARS (Liu, Roeder and Wasserman 2010), with the instability of a pair taken as 4f(1 − f) for its frequency f',
  stability: () => 'the rule of stability selection: a tenth of the penalty that empties the graph',
};

/** The warnings that a reader of the result must know of. */
const CAVEATS: Record<string, string> = {
  'never-together': 'Pairs without an estimate were given a correlation of 0 and no edge.',
  clamped: "Where an estimate reached ±0.999, the pair's tau was moved half an observation towards 0.",
  'path-too-short': 'The best penalty was the smallest that was tried.',
  'path-cut-short': 'The path ended where estimates ceased to exist.',
  'not-converged': 'The fit did not converge.',
  'path-not-converged': 'Some fits along the path did not converge.',
  'constant-in-resample': 'A variable that did not vary in a resample had no edge there.',
  'resample-not-converged': 'The fits to some resamples did not converge.',
  'tasks-failed': 'Some resamples gave no result, and were left out.',
};

function caveatsOf({ warnings }: GraphResult, ...codes: string[]): string[] {
  return codes.filter((code) => warnings.some((warning) => warning.code === code)).map((code) => CAVEATS[code]);
}

function describeHoles({ graph: { n, columns, select }, settings }: Analysis): string[] {
  const holes = columns.reduce((sum, { missing }) => sum + (missing ?? 0), 0);
  if (holes === 0) return [];
  const handling =
    settings.correlation === 'em'
      ? 'they were assumed to be missing at random'
      : 'each pair used the observations that it shares, which assumes that they are missing completely at random';
  const isSized = select === 'ebic' || select === 'hbic';
  return [
    `Of all values, ${rounded((100 * holes) / (n * columns.length))}% were missing; ${handling}.`,
    ...(isSized ? ['The sample size in the criterion was the mean number of observations that a pair shares.'] : []),
  ];
}

function describeData(analysis: Analysis): string[] {
  const { graph, settings, estimator, table } = analysis;
  const { n, columns } = graph;
  if (settings.matrix)
    return [
      `A given matrix of ${counted(columns.length, 'variable')} from ${counted(n, 'observation')} was analysed as correlations.`,
    ];
  const types = [...new Set(columns.map(({ type }) => type))];
  const counts = types.map((type) => `${columns.filter((column) => column.type === type).length} ${type}`);
  const used = new Set(['', settings.group, ...columns.map(({ name }) => name)]);
  const others = table.names.filter((name) => !used.has(name));
  return [
    `The analysis used ${counted(n, 'observation')} of ${counted(columns.length, 'variable')} (${counts.join(', ')})` +
      `${others.length > 0 ? `, and left out ${listed(others)}` : ''}.`,
    ...(estimator.input === 'matrix' ? [describeEstimates(settings)] : []),
    ...describeHoles(analysis),
    ...caveatsOf(graph, 'never-together', ...(settings.correlation === 'latent' ? ['clamped'] : [])),
  ];
}

function describeFit({ graph, settings, estimator }: Analysis): string[] {
  const { lambda, select, path, edges } = graph;
  const terms = [
    ...(estimator.reads.includes('penalizeDiagonal')
      ? [`the diagonal ${settings.penalizeDiagonal ? '' : 'un'}penalised`]
      : []),
    ...(settings.penaltyWeights ? ['given weights on the penalty'] : []),
    ...(settings.treeSize ? [`at most ${settings.treeSize} variables in a tree`] : []),
    ...(settings.group ? [`a forest for each value of ${settings.group}`] : []),
    ...(settings.zeros?.length ? [`${counted(settings.zeros.length, 'edge')} forbidden`] : []),
  ];
  const range = `${counted(path.length, 'value')} from ${rounded(path[0].lambda)} to ${rounded(path.at(-1)!.lambda)}`;
  const choice =
    select === null || settings.lambda !== undefined
      ? 'was given'
      : `was chosen ${path.length > 1 ? `among ${range} ` : ''}by ${SELECTIONS[select](settings, estimator)}`;
  const outcome =
    `The graph has ${counted(edges.length, 'edge')}, weighted by ${nameOfWeights(graph).toLowerCase()}. ` +
    'Communities were found by the Louvain method (Blondel et al. 2008) on the absolute weights.';
  return [
    `${select === 'refit' ? 'Sets of edges were proposed' : 'The network was estimated'} by ${estimator.citation}${terms.length > 0 ? `, with ${terms.join(' and ')}` : ''}.`,
    ...(select === 'none' && lambda === 0 ? [] : [`The penalty, λ = ${rounded(lambda)}, ${choice}.`]),
    ...describeDetails(graph),
    ...describeResampling(graph),
    ...(select === 'stability' ? ['That rule is stability selection (Meinshausen and Bühlmann 2010).'] : []),
    ...(graph.bootstrap || graph.caseDropping ? ['The resampling follows Epskamp, Borsboom and Fried (2018).'] : []),
    ...caveatsOf(
      graph,
      'path-too-short',
      'path-cut-short',
      'path-not-converged',
      'not-converged',
      'constant-in-resample',
      'resample-not-converged',
      'tasks-failed',
    ),
    edges.length > 0 ? outcome : 'The graph has no edges.',
  ];
}

export function methodsParagraph(analysis: Analysis): string {
  const software = `All was computed with sklar ${analysis.graph.run.version}.`;
  const { repair } = analysis.graph;
  return [
    ...describeData(analysis),
    ...(repair ? describeRepair(repair) : []),
    ...describeFit(analysis),
    software,
  ].join(' ');
}

/** Those that took effect, defaults too. */
export function listSettings({ graph: { lambda, select, run }, settings, idle: unread }: Analysis): string[][] {
  const { signal: _signal, onProgress: _onProgress, threads: _threads, penaltyWeights, ...plain } = settings;
  const idle = [
    ...unread,
    ...Object.keys(TASK_SCHEMAS),
    'tiled',
    settings.matrix ? '' : 'matrix',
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
