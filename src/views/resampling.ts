// Views of what resampling adds to a graph.
import { alignColumns } from '../../pipelines/display/plain-text.js';
import type { Edge } from '../../pipelines/graph/estimate.js';
import type { Bootstrap } from '../../pipelines/resampling/bootstrap.js';
import type { CaseDropping } from '../../pipelines/resampling/case-dropping.js';
import type { Subsamples } from '../../pipelines/resampling/frequencies.js';
import type { Resampling } from '../../pipelines/resampling/resample.js';
import type { NamedPair } from '../../pipelines/resampling/resampler.js';
import type { SelectName } from '../../pipelines/selection/criteria.js';
import { counted, rounded } from '../../pipelines/wording.js';
import { type Row, recordRows } from '../io/formats.js';
import type { Content, Plot, PlotKind, View } from './view.js';

type ResampledGraph = Partial<Resampling> & { readonly select?: SelectName | null };

const ROWS_SHOWN = 40;

export const STATISTIC_NAMES = {
  weight: 'edge weights',
  strength: 'strength',
  expectedInfluence: 'expected influence',
};

export function percent(share: number): string {
  return `${rounded(100 * share)}%`;
}

function describeSubsamples({ count, rows, threshold }: Subsamples, select: ResampledGraph['select']): string {
  const subsamples = `${counted(count, 'subsample')} of ${counted(rows, 'row')}`;
  return select === 'stars'
    ? `The bound on the instability was ${threshold}, among ${subsamples}.`
    : `The edges are those in over ${percent(threshold)} of ${subsamples}, with their mean weights.`;
}

function describeBootstrap({ count, coverage, lambda }: Bootstrap): string {
  const manner = lambda === null ? 'each of which repeats the whole estimate' : `all at the penalty ${rounded(lambda)}`;
  return `The ${percent(coverage)} intervals come from ${counted(count, 'bootstrap sample')}, ${manner}.`;
}

function describeCaseDropping({ count, coefficients }: CaseDropping): string {
  const each = Object.entries(STATISTIC_NAMES).map(
    ([statistic, name]) =>
      `${coefficients[statistic as keyof typeof STATISTIC_NAMES]?.toFixed(2) ?? 'none'} for ${name}`,
  );
  return `The case-dropping coefficients, from ${counted(count, 'sample')}, are ${each.join(', ')}.`;
}

export function describeResampling({ subsamples, bootstrap, caseDropping, select }: ResampledGraph): string[] {
  return [
    ...(subsamples ? [describeSubsamples(subsamples, select)] : []),
    ...(bootstrap ? [describeBootstrap(bootstrap)] : []),
    ...(caseDropping ? [describeCaseDropping(caseDropping)] : []),
  ];
}

function finder<Pair extends NamedPair>(pairs: readonly Pair[]): (edge: Edge) => Pair | undefined {
  const keyOf = ({ source, target }: NamedPair): string => JSON.stringify([source, target]);
  const byKey = new Map(pairs.map((pair) => [keyOf(pair), pair]));
  return (edge) => byKey.get(keyOf(edge));
}

/** The further columns of a table of edges. */
export function edgeFigures({ subsamples, bootstrap }: ResampledGraph): {
  headings: string[];
  of(edge: Edge): number[];
} {
  const [inSubsamples, inBootstrap] = [finder(subsamples?.edges ?? []), finder(bootstrap?.edges ?? [])];
  return {
    headings: [
      ...(subsamples ? ['subsampleFrequency'] : []),
      ...(bootstrap ? ['lower', 'upper', 'bootstrapFrequency'] : []),
    ],
    of(edge) {
      const { lower = 0, upper = 0, frequency = 0 } = (bootstrap && inBootstrap(edge)) ?? {};
      return [
        ...(subsamples ? [inSubsamples(edge)?.frequency ?? 0] : []),
        ...(bootstrap ? [lower, upper, frequency] : []),
      ];
    },
  };
}

export function resamplingPlots({
  subsamples,
  bootstrap,
  caseDropping,
  select,
}: ResampledGraph): Partial<Record<PlotKind, Plot>> {
  const plots: Partial<Record<PlotKind, Plot>> = {};
  if (subsamples) plots.subsamples = ({ drawFrequencies }) => drawFrequencies(subsamples, select === 'stability');
  if (bootstrap) plots.bootstrap = ({ drawIntervals }) => drawIntervals(bootstrap);
  if (caseDropping) plots['case-dropping'] = ({ drawCaseDropping }) => drawCaseDropping(caseDropping);
  return plots;
}

/** For the files of single schemes, by the result's field. The graph must have that one. */
export function viewScheme(graph: ResampledGraph, field: keyof Resampling): Content {
  const { subsamples, bootstrap, caseDropping } = graph;
  const rows = {
    subsamples: () => recordRows(subsamples!.edges, ['source', 'target', 'frequency']),
    bootstrap: () =>
      recordRows(bootstrap!.edges, ['source', 'target', 'weight', 'mean', 'lower', 'upper', 'frequency']),
    caseDropping: () =>
      recordRows(caseDropping!.levels, ['statistic', 'dropped', 'count', 'mean', 'lower', 'upper', 'shareAbove']),
  };
  return {
    document: () => graph[field]!,
    rows: rows[field],
    plots: resamplingPlots({ select: graph.select, [field]: graph[field] }),
  };
}

/** For such a field by itself. Null for anything else. */
export function findSchemeView(result: object): View | null {
  if (!('constantColumns' in result && 'failures' in result)) return null;
  const field = 'coverage' in result ? 'bootstrap' : 'levels' in result ? 'caseDropping' : 'subsamples';
  const content = viewScheme({ [field]: result }, field);
  const cell = (value: Row[number]): string => (typeof value === 'number' ? rounded(value) : String(value));
  function summary(writer: string): string[] {
    const rows = [...content.rows()];
    const rest = rows.length - 1 - ROWS_SHOWN;
    const lines = alignColumns(
      rows.slice(0, ROWS_SHOWN + 1).map((row) => row.map(cell)),
      'll',
    );
    return rest > 0 ? [...lines, `and ${rest} more; ${writer} writes all`] : lines;
  }
  return { ...content, summary };
}
