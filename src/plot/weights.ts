// Loadings and coefficients as bars, in panels with one scale.
import { scaleLinear } from 'd3-scale';
import type { Child } from '../../pipelines/display/markup.js';
import { shortened } from '../../pipelines/display/plain-text.js';
import type { Weight } from '../../pipelines/scores/read.js';
import { weightName } from '../views/pieces.js';
import { INK, SIGNS } from './colours.js';
import {
  CENTRED,
  type Drawing,
  ENDING,
  caption,
  labelOf,
  moved,
  numberText,
  rectangle,
  segment,
  widest,
} from './svg.js';

export interface WeightPanel {
  readonly title: string;
  /** The largest first. */
  readonly weights: readonly Weight[];
}

const BARS = { most: 30, step: 18, height: 12, width: 260 };
const PANEL = { across: 2, head: 24, foot: 62, gap: 30, longestTitle: 48 };

function nameOf(weight: Weight): string {
  return labelOf(weightName(weight));
}

function drawPanel({ title, weights }: WeightPanel, span: readonly number[], axis: string): Child {
  const along = scaleLinear(span, [0, BARS.width]).nice(4);
  const shown = weights.slice(0, BARS.most);
  const bottom = PANEL.head + BARS.step * rowsOf(weights);
  const middleOf = (k: number): number => PANEL.head + BARS.step * (k + 0.5);
  const rest = weights.length === 0 ? 'No weights' : `and ${weights.length - shown.length} smaller`;
  return [
    caption(shortened(title, PANEL.longestTitle), BARS.width / 2, 8, { ...CENTRED, 'font-weight': 'bold' }),
    along
      .ticks(4)
      .map((tick) => [
        segment(along(tick), PANEL.head, along(tick), bottom, { stroke: tick === 0 ? INK.soft : INK.faint }),
        caption(numberText(tick), along(tick), bottom + 11, CENTRED),
      ]),
    shown.map((entry, k) => {
      const [start, end] = [Math.min(0, entry.weight), Math.max(0, entry.weight)].map(along);
      const fill = entry.weight < 0 ? SIGNS.negative : SIGNS.positive;
      return [
        rectangle(start, middleOf(k) - BARS.height / 2, end - start, BARS.height, { fill }),
        caption(nameOf(entry), -8, middleOf(k), ENDING),
      ];
    }),
    rowsOf(weights) > shown.length ? caption(rest, -8, middleOf(shown.length), { ...ENDING, fill: INK.soft }) : null,
    caption(axis, BARS.width / 2, bottom + 29, CENTRED),
  ];
}

/** A last row says what is not drawn. */
function rowsOf({ length }: readonly Weight[]): number {
  return Math.max(1, Math.min(length, BARS.most + 1));
}

export function drawWeights(panels: readonly WeightPanel[], axis: string): Drawing {
  const shown = panels.flatMap(({ weights }) => weights.slice(0, BARS.most));
  const sizes = shown.map(({ weight }) => weight);
  const span = sizes.length > 0 ? [Math.min(0, ...sizes), Math.max(0, ...sizes)] : [-1, 1];
  const inset = widest(['and 000 smaller', ...shown.map(nameOf)]) + 8;
  const step = inset + BARS.width + PANEL.gap;
  const body: Child[] = [];
  let top = 0;
  for (let first = 0; first < panels.length; first += PANEL.across) {
    const row = panels.slice(first, first + PANEL.across);
    body.push(row.map((panel, k) => moved(inset + k * step, top, drawPanel(panel, span, axis))));
    top += PANEL.head + BARS.step * Math.max(...row.map(({ weights }) => rowsOf(weights))) + PANEL.foot;
  }
  return { title: `${axis} by column`, width: step * Math.min(PANEL.across, panels.length), height: top - 24, body };
}
