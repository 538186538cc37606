import { scaleLinear } from 'd3-scale';
import { type Child, element } from '../../pipelines/display/markup.js';
import type { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import { drawCells } from './cells.js';
import { clusterOrder } from './cluster.js';
import { DIVERGING, INK } from './colours.js';
import {
  CENTRED,
  type Drawing,
  ENDING,
  FONT_SIZE,
  caption,
  labelOf,
  moved,
  numberText,
  rectangle,
  widest,
} from './svg.js';

const MOST_WITH_NUMBERS = 20;
/** Past this, a cell is the mean of a block and has no label. */
export const MOST_CELLS_ACROSS = 600;
const CELL = { withNumber: 38, least: 8, inBlocks: 2 };
const USUAL_SIDE = 760;
/** On each side of zero. */
const SHADES = 20;
const BAR = { gap: 20, width: 14, labels: 50 };

const shadeScale = scaleLinear<string>([-1, -0.5, 0, 0.5, 1], DIVERGING);
const PALETTE = Array.from({ length: 2 * SHADES + 1 }, (_, k) => shadeScale(k / SHADES - 1));

/** An exact zero is blank, so that a missing edge differs from a weak one. */
function shortNumber(value: number): string {
  if (value === 0) return '';
  const isPlain = Math.abs(value) >= 0.01 && Math.abs(value) < 1e4;
  return (isPlain ? String(Number(value.toPrecision(3))) : value.toExponential(1))
    .replace('+', '')
    .replaceAll('-', '−');
}

function largestOffDiagonal({ data, rows }: LabelledMatrix): number {
  const isDiagonal = (at: number): boolean => at % (rows + 1) === 0;
  const largest = data.reduce(
    (most, value, at) => (isDiagonal(at) || !Number.isFinite(value) ? most : Math.max(most, Math.abs(value))),
    0,
  );
  return Number(largest.toPrecision(2)) || 1;
}

function blockMean({ data, rows }: LabelledMatrix, first: readonly number[], second: readonly number[]): number {
  let sum = 0;
  for (const j of first) for (const k of second) sum += data[j * rows + k];
  return sum / (first.length * second.length);
}

function drawColourBar(height: number, limit: number, size: number): Child {
  const [width, cellHeight] = [(BAR.width * size) / FONT_SIZE, height / PALETTE.length];
  return [
    drawCells({
      rows: PALETTE.length,
      columns: 1,
      cellWidth: width,
      cellHeight,
      colourAt: (row) => PALETTE.at(-1 - row)!,
    }),
    [1, 0.5, 0, -0.5, -1].map((share) =>
      caption(
        shortNumber(share * limit) || '0',
        width + size / 2,
        ((1 - share) * (height - cellHeight) + cellHeight) / 2,
        {},
        size,
      ),
    ),
  ];
}

function drawNumbers(
  count: number,
  valueAt: (row: number, column: number) => number,
  limit: number,
  isCorrelation: boolean,
): Child {
  return Array.from({ length: count * count }, (_, at) => {
    const [row, column] = [Math.floor(at / count), at % count];
    const value = valueAt(row, column);
    const fill = Math.abs(value) > 0.65 * limit ? '#fff' : null;
    const [x, y] = [column, row].map((place) => (place + 0.5) * CELL.withNumber);
    return caption(
      isCorrelation ? numberText(value, 2) : shortNumber(value),
      x,
      y,
      { ...CENTRED, fill },
      isCorrelation ? 11 : 9,
    );
  });
}

/** `order` has the columns from the top down. */
export function drawHeatMap(matrix: LabelledMatrix, order: readonly number[] = clusterOrder(matrix)): Drawing {
  const block = Math.ceil(order.length / MOST_CELLS_ACROSS);
  const count = Math.ceil(order.length / block);
  const blocks = Array.from({ length: count }, (_, k) => order.slice(k * block, (k + 1) * block));
  const hasNumbers = count <= MOST_WITH_NUMBERS;
  const cell = hasNumbers
    ? CELL.withNumber
    : block > 1
      ? CELL.inBlocks
      : Math.max(CELL.least, Math.floor(USUAL_SIDE / count));
  const isCorrelation = matrix.diagonal().every((value) => Math.abs(value - 1) < 1e-6);
  const [side, limit, size] = [
    count * cell,
    isCorrelation ? 1 : largestOffDiagonal(matrix),
    Math.min(FONT_SIZE, cell - 0.5),
  ];
  const valueAt = (row: number, column: number): number => blockMean(matrix, blocks[row], blocks[column]);
  const colourAt = (row: number, column: number): string | null =>
    PALETTE[SHADES + Math.round(SHADES * Math.max(-1, Math.min(1, valueAt(row, column) / limit)))] ?? null;

  const labels = block > 1 ? [] : order.map((j) => labelOf(matrix.names[j]));
  const inset = Math.ceil(widest(labels, size)) + 6;
  const names = labels.map((label, k) => caption(label, -6, (k + 0.5) * cell, ENDING, size));
  // The key of a large figure grows with it, so that it can be read when the whole is in view.
  const growth = Math.max(1, side / USUAL_SIDE);
  const body = moved(
    inset,
    0,
    drawCells({ rows: count, columns: count, cellWidth: cell, cellHeight: cell, colourAt }),
    hasNumbers ? drawNumbers(count, valueAt, limit, isCorrelation) : null,
    names,
    element('g', { transform: `translate(0 ${side}) rotate(-90)` }, names),
    rectangle(0, 0, side, side, { class: 'frame', fill: 'none', stroke: INK.rule }),
    moved(side + BAR.gap * growth, 0, drawColourBar(Math.min(side, 240 * growth), limit, FONT_SIZE * growth)),
  );
  return {
    title: `Heat map of ${order.length} columns`,
    width: inset + side + (BAR.gap + BAR.width + BAR.labels) * growth,
    height: side + inset,
    body,
    notes: [
      ...(block > 1 ? [`${order.length} columns. A cell is the mean of ${block} by ${block} entries.`] : []),
      ...(isCorrelation ? [] : ['The scale of colours ends at the largest entry off the diagonal.']),
    ],
  };
}
