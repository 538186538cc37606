// How edges and networks vary among resamples.
import { scaleLinear } from 'd3-scale';
import { type Child, emptyElement } from '../../pipelines/display/markup.js';
import type { Bootstrap } from '../../pipelines/resampling/bootstrap.js';
import { type CaseDropping, HOLDS } from '../../pipelines/resampling/case-dropping.js';
import type { Subsamples } from '../../pipelines/resampling/frequencies.js';
import { counted } from '../../pipelines/wording.js';
import { STATISTIC_NAMES, percent } from '../views/resampling.js';
import { INK, SIGNS } from './colours.js';
import { PANEL, type Place, RIGHTWARDS, UPWARDS, drawAxis, drawBound, drawCurve, drawFrame } from './panel.js';
import { type Drawing, ENDING, caption, labelOf, moved, segment, widest } from './svg.js';

const INTERVALS = { most: 60, step: 16, head: 18, shareWidth: 70 };
const BELOW_PANELS = 42;

export function drawFrequencies({ edges, count, threshold }: Subsamples, isSelectedByThem: boolean): Drawing {
  const along = scaleLinear([0, Math.max(1, edges.length)], RIGHTWARDS);
  const up = scaleLinear([0, 1], UPWARDS);
  const steps = edges.flatMap(({ frequency }, e): Place[] => [
    ...(edges[e - 1]?.frequency === frequency ? [] : [[along(e), up(frequency)] as const]),
    ...(edges[e + 1]?.frequency === frequency ? [] : [[along(e + 1), up(frequency)] as const]),
  ]);
  const body = [
    drawFrame('Share of the subsamples', up, up.ticks(5)),
    isSelectedByThem ? drawBound(up(threshold)) : null,
    drawCurve(steps),
    drawAxis('Pairs, from the most frequent edge down', along, PANEL.height, along.ticks(8).filter(Number.isInteger)),
  ];
  return {
    title: 'How often each edge appears',
    width: PANEL.inset + PANEL.width + 8,
    height: PANEL.height + BELOW_PANELS,
    body: moved(PANEL.inset, 0, body),
    notes: [
      `${counted(edges.length, 'pair')} had an edge in at least one of ${counted(count, 'subsample')}.`,
      ...(isSelectedByThem ? ['Those above the dotted line are the graph.'] : []),
    ],
  };
}

export function drawIntervals({ edges, count, coverage }: Bootstrap): Drawing {
  const shown = edges.slice(0, INTERVALS.most).toSorted((a, b) => b.weight - a.weight || b.mean - a.mean);
  const names = shown.map(({ source, target }) => `${labelOf(source)} – ${labelOf(target)}`);
  const values = shown.flatMap(({ weight, lower, upper }) => [weight, lower, upper]);
  const [least, greatest] = [Math.min(0, ...values), Math.max(0, ...values)];
  const along = scaleLinear([least, least < greatest ? greatest : 1], RIGHTWARDS).nice();
  const bottom = INTERVALS.head + INTERVALS.step * shown.length;
  const right = PANEL.width + INTERVALS.shareWidth;
  const rows = shown.map(({ weight, lower, upper, frequency }, k): Child => {
    const y = INTERVALS.head + INTERVALS.step * (k + 0.5);
    const colour = weight === 0 ? INK.soft : weight < 0 ? SIGNS.negative : SIGNS.positive;
    return [
      caption(names[k], -8, y, ENDING),
      segment(along(lower), y, along(upper), y, { stroke: colour, 'stroke-width': 2, 'stroke-opacity': 0.6 }),
      emptyElement('circle', { cx: along(weight), cy: y, r: 3, stroke: colour, fill: weight === 0 ? '#fff' : colour }),
      caption(frequency.toFixed(2), right, y, ENDING),
    ];
  });
  const body = [
    along
      .ticks(8)
      .map((tick) =>
        segment(along(tick), INTERVALS.head, along(tick), bottom, { stroke: tick === 0 ? INK.soft : INK.faint }),
      ),
    caption('Frequency', right, 6, ENDING),
    rows,
    drawAxis('Weight', along, bottom),
  ];
  const inset = widest(names) + 8;
  return {
    title: 'Bootstrap intervals of the edges',
    width: inset + right,
    height: bottom + BELOW_PANELS,
    body: moved(inset, 0, body),
    notes: [
      `Lines hold the central ${percent(coverage)} of ${counted(count, 'bootstrap sample')}. Dots are the graph's weights, and hollow where it has no edge.`,
      ...(edges.length === 0 ? ['No sample has an edge.'] : []),
      ...(edges.length > shown.length ? [`These are the ${shown.length} strongest of ${edges.length} pairs.`] : []),
    ],
  };
}

export function drawCaseDropping({ levels, coefficients }: CaseDropping): Drawing {
  const along = scaleLinear([0, 0.8], RIGHTWARDS);
  const up = scaleLinear([Math.min(0, ...levels.map(({ lower }) => lower)), 1], UPWARDS);
  const statistics = [...new Set(levels.map(({ statistic }) => statistic))];
  const panels = statistics.map((statistic, k) => {
    const own = levels.filter((level) => level.statistic === statistic);
    const curve = (field: 'mean' | 'lower' | 'upper'): Place[] =>
      own.map((level) => [along(level.dropped), up(level[field])]);
    return moved(0, k * (PANEL.height + PANEL.gap), [
      drawFrame('Correlation with all rows', up, up.ticks(5)),
      drawCurve([...curve('lower'), ...curve('upper').toReversed()], {
        fill: SIGNS.positive,
        'fill-opacity': 0.15,
        stroke: 'none',
      }),
      drawBound(up(HOLDS.correlation)),
      drawCurve(curve('mean')),
      caption(
        `${STATISTIC_NAMES[statistic]}: coefficient ${coefficients[statistic]!.toFixed(2)}`,
        10,
        PANEL.height - 20,
      ),
    ]);
  });
  const bottom = Math.max(0, panels.length * (PANEL.height + PANEL.gap) - PANEL.gap);
  return {
    title: 'Case-dropping stability',
    width: PANEL.inset + PANEL.width + 8,
    height: bottom + BELOW_PANELS,
    body: moved(PANEL.inset, 0, panels, drawAxis('Share of the rows left out', along, bottom)),
    notes: [
      panels.length > 0
        ? 'The line is the mean, and the band holds the central 95% of the samples. The dotted line is at 0.7.'
        : 'The graph has nothing that varies.',
    ],
  };
}
