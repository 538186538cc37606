// A framed panel with two axes, for curves.
import type { ScaleContinuousNumeric } from 'd3-scale';
import { type Attributes, type Child, element, emptyElement } from '../../pipelines/display/markup.js';
import { INK, SIGNS } from './colours.js';
import { CENTRED, ENDING, caption, numberText, rectangle, segment } from './svg.js';

export type Scale = ScaleContinuousNumeric<number, number>;
export type Place = readonly [x: number, y: number];

export const PANEL = { width: 520, height: 190, gap: 18, inset: 84, padding: 10 };
export const UPWARDS = [PANEL.height - PANEL.padding, PANEL.padding];
export const RIGHTWARDS = [PANEL.padding, PANEL.width - PANEL.padding];
const LEAST_TICK_GAP = 44;

export function drawFrame(name: string, up: Scale, ticks: readonly number[]): Child {
  return [
    ticks.map((tick) => [
      segment(0, up(tick), PANEL.width, up(tick), { stroke: INK.faint }),
      caption(numberText(tick), -6, up(tick), ENDING),
    ]),
    rectangle(0, 0, PANEL.width, PANEL.height, { fill: 'none', stroke: INK.rule }),
    element('g', { transform: 'rotate(-90)' }, caption(name, -PANEL.height / 2, 8 - PANEL.inset, CENTRED)),
  ];
}

export function drawCurve(places: readonly Place[], attributes: Attributes = {}): Child {
  const points = places.map((place) => place.map((value) => value.toFixed(1))).join(' ');
  return emptyElement('polyline', { points, fill: 'none', stroke: SIGNS.positive, 'stroke-width': 1.5, ...attributes });
}

export function drawBound(y: number): Child {
  return segment(0, y, PANEL.width, y, { stroke: SIGNS.negative, 'stroke-dasharray': '2 3' });
}

export function drawAxis(name: string, along: Scale, y: number, ticks = along.ticks(8)): Child {
  let last = -Infinity;
  const marks = ticks
    .toSorted((a, b) => along(a) - along(b))
    .map((tick) => {
      const x = along(tick);
      const hasRoom = x - last >= LEAST_TICK_GAP;
      if (hasRoom) last = x;
      return [
        segment(x, y, x, y + 4, { stroke: INK.soft }),
        hasRoom ? caption(numberText(tick), x, y + 13, CENTRED) : null,
      ];
    });
  return [marks, caption(name, PANEL.width / 2, y + 32, CENTRED)];
}
