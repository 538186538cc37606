// The parts of a report that show how the graph varies among resamples.
import { type Child, htmlTable } from '../../pipelines/display/markup.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { NamedPair } from '../../pipelines/resampling/resampler.js';
import { drawCaseDropping, drawFrequencies, drawIntervals } from '../plot/resampling.js';
import { toSvg } from '../plot/svg.js';
import { describeResampling } from '../views/resampling.js';
import { note, scrolling } from './sections.js';

const MOST_ROWS = 500;

function pairTable<Pair extends NamedPair>(
  pairs: readonly Pair[],
  columns: Record<string, (pair: Pair) => number>,
): Child {
  const rows = pairs
    .slice(0, MOST_ROWS)
    .map((pair) => [pair.source, pair.target, ...Object.values(columns).map((figure) => figure(pair).toFixed(3))]);
  return [
    pairs.length > rows.length ? note(`These are the first ${rows.length} of ${pairs.length} pairs.`) : null,
    scrolling(htmlTable([['Column', 'With', ...Object.keys(columns)], ...rows], 'llr')),
  ];
}

export function resamplingSections({
  select,
  subsamples,
  bootstrap,
  caseDropping,
}: GraphResult): Record<string, Child> {
  return {
    Subsamples: subsamples && [
      describeResampling({ select, subsamples }).map(note),
      toSvg(drawFrequencies(subsamples, select === 'stability')),
      pairTable(subsamples.edges, { Frequency: ({ frequency }) => frequency }),
    ],
    Bootstrap: bootstrap && [
      describeResampling({ bootstrap }).map(note),
      note(
        'They show how much a weight varies. They are no test of whether it is 0, since selection pulls weights there.',
      ),
      toSvg(drawIntervals(bootstrap)),
      pairTable(bootstrap.edges, {
        Weight: ({ weight }) => weight,
        Lower: ({ lower }) => lower,
        Upper: ({ upper }) => upper,
        Frequency: ({ frequency }) => frequency,
      }),
    ],
    'Case dropping': caseDropping && [
      describeResampling({ caseDropping }).map(note),
      note(
        'A coefficient is the largest share of the rows without which over 95% of the samples still correlate above 0.7 with the ' +
          'whole. Epskamp, Borsboom and Fried (2018) advise reading the order of a statistic only from 0.25, and better from 0.5.',
      ),
      toSvg(drawCaseDropping(caseDropping)),
    ],
  };
}
