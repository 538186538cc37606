// Where the holes are: a strip for each column, along the rows of the table.
import { scaleLinear } from 'd3-scale';
import { countHoles } from '../../pipelines/data/table.js';
import type { Child } from '../../pipelines/display/markup.js';
import { counted } from '../../pipelines/wording.js';
import { drawCells } from './cells.js';
import { INK, SIGNS } from './colours.js';
import { CENTRED, type Drawing, ENDING, caption, labelOf, moved, rectangle, segment, widest } from './svg.js';

export interface Holes {
  readonly name: string;
  readonly missing: number;
  /** NaN marks a hole. Without them, the strip is a bar. */
  readonly values?: Float64Array;
}

const STRIP = { width: 600, step: 17, height: 13, most: 120 };
/** Past this, complete columns are only counted. */
const MOST_WITH_COMPLETE = 40;
const SHADES = 10;

/** It starts well above the background, so that one hole among many rows still shows. */
const shadeScale = scaleLinear<string>([0, SHADES], ['#a9cbe4', '#003f6b']);

function drawStrip({ missing, values }: Holes, n: number): Child {
  if (values === undefined) return rectangle(0, 0, (STRIP.width * missing) / n, STRIP.height, { fill: SIGNS.positive });
  const columns = Math.min(n, STRIP.width);
  function colourAt(_row: number, bin: number): string | null {
    const part = values!.subarray(Math.floor((bin * n) / columns), Math.floor(((bin + 1) * n) / columns));
    const holes = countHoles(part);
    return holes === 0 ? null : shadeScale(Math.round((SHADES * holes) / part.length));
  }
  return drawCells({ rows: 1, columns, cellWidth: STRIP.width / columns, cellHeight: STRIP.height, colourAt });
}

function percentText(count: number, n: number): string {
  const percent = (100 * count) / n;
  if (count === 0 || count === n) return `${percent}%`;
  return percent < 0.1 ? '<0.1%' : `${Math.min(99.9, percent).toFixed(1)}%`;
}

function chooseShown(columns: readonly Holes[]): { shown: Holes[]; notes: string[] } {
  const holed = columns.filter(({ missing }) => missing > 0);
  if (columns.length <= MOST_WITH_COMPLETE) return { shown: [...columns], notes: [] };
  const worst = new Set(holed.toSorted((a, b) => b.missing - a.missing).slice(0, STRIP.most));
  const others = [
    ...(holed.length < columns.length ? [counted(columns.length - holed.length, 'complete column')] : []),
    ...(holed.length > worst.size
      ? [`${counted(holed.length - worst.size, 'column')} with no more holes than these`]
      : []),
  ];
  return { shown: holed.filter((column) => worst.has(column)), notes: others.map((text) => `Not shown: ${text}.`) };
}

export function drawMissingness(all: readonly Holes[], n: number): Drawing {
  // The column without a name labels the rows.
  const columns = all.filter(({ name }) => name !== '');
  const { shown, notes } = chooseShown(columns);
  const labels = shown.map(({ name }) => labelOf(name));
  const shares = shown.map(({ missing }) => `${missing} (${percentText(missing, n)})`);
  const [inset, bottom] = [widest(labels) + 8, shown.length * STRIP.step];
  const right = STRIP.width + widest(shares) + 10;
  const strips = shown.map((column, k) =>
    moved(
      0,
      k * STRIP.step,
      rectangle(0, 0, STRIP.width, STRIP.height, { fill: INK.faint }),
      drawStrip(column, n),
      caption(labels[k], -8, STRIP.height / 2, ENDING),
      caption(shares[k], right, STRIP.height / 2, ENDING),
    ),
  );
  const along = scaleLinear([0, n], [0, STRIP.width]);
  const ticks = along
    .ticks(6)
    .filter(Number.isInteger)
    .map((row) => [
      segment(along(row), bottom, along(row), bottom + 4, { stroke: INK.soft }),
      caption(String(row), along(row), bottom + 13, CENTRED),
    ]);
  const hasPlaces = columns[0]?.values !== undefined;
  const axis = caption(hasPlaces ? 'Row' : 'Missing cells', STRIP.width / 2, bottom + 32, CENTRED);
  const total = columns.reduce((sum, { missing }) => sum + missing, 0);
  const key = !hasPlaces || total === 0 ? '' : n > STRIP.width ? ' Darker stretches have more.' : ' They are dark.';
  return {
    title: 'Missing cells by column',
    width: inset + right,
    height: bottom + 40,
    body: moved(inset, 0, strips, ticks, axis),
    notes: [
      `Missing: ${counted(total, 'cell')}, ${percentText(total, Math.max(1, n * columns.length))} of all.${key}`,
      ...notes,
    ],
  };
}
