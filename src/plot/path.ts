// The criterion and the number of edges along the penalties.
import { type ScaleContinuousNumeric, scaleLinear, scaleLog, scaleSymlog } from 'd3-scale';
import { type Child, element, emptyElement } from '../../pipelines/display/markup.js';
import type { PathPoint } from '../../pipelines/selection/path.js';
import { counted, rounded } from '../../pipelines/wording.js';
import { INK, SIGNS } from './colours.js';
import { CENTRED, type Drawing, ENDING, caption, moved, numberText, rectangle, segment } from './svg.js';

type Scale = ScaleContinuousNumeric<number, number>;

const PANEL = { width: 520, height: 190, gap: 18, inset: 84, padding: 10 };
const LEAST_TICK_GAP = 44;

function spanOf(values: readonly number[]): [number, number] {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  return least < greatest ? [least, greatest] : [least, least + 1];
}

interface Series {
  readonly name: string;
  readonly values: readonly number[];
  readonly up: Scale;
  readonly ticks: readonly number[];
}

const UPWARDS = [PANEL.height - PANEL.padding, PANEL.padding];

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

function drawPanel(path: readonly PathPoint[], along: Scale, { name, values, up, ticks }: Series): Child {
  const places = path.map(({ lambda }, k) => [along(lambda), up(values[k])]);
  return [
    ticks.map((tick) => [
      segment(0, up(tick), PANEL.width, up(tick), { stroke: INK.faint }),
      caption(numberText(tick), -6, up(tick), ENDING),
    ]),
    rectangle(0, 0, PANEL.width, PANEL.height, { fill: 'none', stroke: INK.rule }),
    element('g', { transform: 'rotate(-90)' }, caption(name, -PANEL.height / 2, 8 - PANEL.inset, CENTRED)),
    emptyElement('polyline', {
      points: places.map((place) => place.map((value) => value.toFixed(1))).join(' '),
      fill: 'none',
      stroke: SIGNS.positive,
      'stroke-width': 1.5,
    }),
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

function drawTicks(along: Scale, y: number): Child {
  let last = -Infinity;
  const ticks = along.ticks(8).toSorted((a, b) => along(a) - along(b));
  return ticks.map((tick) => {
    const x = along(tick);
    const hasRoom = x - last >= LEAST_TICK_GAP;
    if (hasRoom) last = x;
    return [
      segment(x, y, x, y + 4, { stroke: INK.soft }),
      hasRoom ? caption(numberText(tick), x, y + 13, CENTRED) : null,
    ];
  });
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
export function drawPath(path: readonly PathPoint[], choice: { select: string; lambda: number } | null): Drawing {
  const span = spanOf(path.map(({ lambda }) => lambda));
  const along: Scale = (span[0] > 0 ? scaleLog : scaleLinear)(span, [PANEL.width - PANEL.padding, PANEL.padding]);
  const series = [...(choice ? [scoreSeries(path, choice.select)] : []), edgeSeries(path, choice?.select)];
  const panels = series.map((each) => drawPanel(path, along, each));
  const bottom = panels.length * (PANEL.height + PANEL.gap) - PANEL.gap;
  const chosen = path.find(({ lambda }) => lambda === choice?.lambda);
  const body = [
    panels.map((panel, k) => moved(0, k * (PANEL.height + PANEL.gap), panel)),
    chosen ? drawChoice(chosen, along, bottom) : null,
    drawTicks(along, bottom),
    caption('Penalty λ', PANEL.width / 2, bottom + 32, CENTRED),
  ];
  return {
    title: 'The path of penalties',
    width: PANEL.inset + PANEL.width + 8,
    height: bottom + 58,
    body: moved(PANEL.inset, 18, body),
    notes: path.every(({ converged }) => converged) ? [] : ['Hollow points did not converge.'],
  };
}
