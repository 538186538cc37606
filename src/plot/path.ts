// The criterion and the number of edges along the penalties.
import { scaleLinear, scaleLog, scaleSymlog } from 'd3-scale';
import { type Child, emptyElement } from '../../pipelines/display/markup.js';
import type { PathPoint } from '../../pipelines/selection/path.js';
import { counted, rounded } from '../../pipelines/wording.js';
import { SIGNS } from './colours.js';
import {
  PANEL,
  type Place,
  RIGHTWARDS,
  type Scale,
  UPWARDS,
  drawAxis,
  drawBound,
  drawCurve,
  drawFrame,
} from './panel.js';
import { type Drawing, ENDING, caption, moved, segment } from './svg.js';

function spanOf(values: readonly number[]): [number, number] {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  return least < greatest ? [least, greatest] : [least, least + 1];
}

interface Series {
  readonly name: string;
  readonly values: readonly number[];
  readonly up: Scale;
  readonly ticks: readonly number[];
  readonly bound?: number;
}

interface Choice {
  readonly select: string;
  readonly lambda: number;
  /** Where the scores are instabilities. */
  readonly bound?: number;
}

function edgeSeries(path: readonly PathPoint[], select: string | undefined): Series {
  const values = path.map(({ edgeCount }) => edgeCount);
  const up = scaleLinear(spanOf(values), UPWARDS);
  return {
    name: select === 'refit' ? 'Edges after pruning' : 'Edges',
    values,
    up,
    ticks: up.ticks(5).filter(Number.isInteger),
  };
}

/** In powers of ten, since the first steps gain so much that a linear scale would hide the minimum. */
function scoreSeries(path: readonly PathPoint[], select: string): Series {
  const best = Math.min(...path.map(({ score }) => score!));
  const values = path.map(({ score }) => score! - best);
  const [, worst] = spanOf(values);
  const powers = [0, 1, 2].map((below) => 10 ** (Math.floor(Math.log10(worst)) - below));
  const up = scaleSymlog([0, worst], UPWARDS).constant(powers[2]);
  return { name: `${select} score above the best`, values, up, ticks: [0, ...powers] };
}

function instabilitySeries(path: readonly PathPoint[], bound: number): Series {
  const values = path.map(({ score }) => score!);
  const up = scaleLinear([0, Math.max(bound, ...values)], UPWARDS).nice(5);
  return { name: 'Instability', values, up, ticks: up.ticks(5), bound };
}

function drawPanel(path: readonly PathPoint[], along: Scale, { name, values, up, ticks, bound }: Series): Child {
  const places = path.map(({ lambda }, k): Place => [along(lambda), up(values[k])]);
  return [
    drawFrame(name, up, ticks),
    bound === undefined ? null : drawBound(up(bound)),
    drawCurve(places),
    places.map(([cx, cy], k) =>
      emptyElement('circle', {
        cx,
        cy,
        r: 2.8,
        stroke: SIGNS.positive,
        fill: path[k].converged ? SIGNS.positive : '#fff',
      }),
    ),
  ];
}

function drawChoice({ lambda, edgeCount }: PathPoint, along: Scale, bottom: number): Child {
  const x = along(lambda);
  const side = x > PANEL.width / 2 ? ENDING : {};
  return [
    segment(x, 0, x, bottom, { stroke: SIGNS.negative, 'stroke-dasharray': '5 3' }),
    caption(`Chosen: λ = ${rounded(lambda)}, ${counted(edgeCount, 'edge')}`, x, -10, side),
  ];
}

/** `choice` is null for a path without scores. */
export function drawPath(path: readonly PathPoint[], choice: Choice | null): Drawing {
  const span = spanOf(path.map(({ lambda }) => lambda));
  const along: Scale = (span[0] > 0 ? scaleLog : scaleLinear)(span, RIGHTWARDS.toReversed());
  const scores =
    choice && (choice.bound === undefined ? scoreSeries(path, choice.select) : instabilitySeries(path, choice.bound));
  const series = [...(scores ? [scores] : []), edgeSeries(path, choice?.select)];
  const panels = series.map((each) => drawPanel(path, along, each));
  const bottom = panels.length * (PANEL.height + PANEL.gap) - PANEL.gap;
  const chosen = path.find(({ lambda }) => lambda === choice?.lambda);
  const body = [
    panels.map((panel, k) => moved(0, k * (PANEL.height + PANEL.gap), panel)),
    chosen ? drawChoice(chosen, along, bottom) : null,
    drawAxis('Penalty λ', along, bottom),
  ];
  return {
    title: 'The path of penalties',
    width: PANEL.inset + PANEL.width + 8,
    height: bottom + 58,
    body: moved(PANEL.inset, 18, body),
    notes: path.every(({ converged }) => converged) ? [] : ['Hollow points did not converge.'],
  };
}
