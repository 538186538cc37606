// A grid of coloured cells as one path for each colour, which is a tenth the size of a rectangle for each cell.
import { type Markup, element, emptyElement } from '../../pipelines/display/markup.js';

export interface CellGrid {
  readonly rows: number;
  readonly columns: number;
  readonly cellWidth: number;
  readonly cellHeight: number;
  /** Null leaves the cell clear. */
  colourAt(row: number, column: number): string | null;
}

export function drawCells({ rows, columns, cellWidth, cellHeight, colourAt }: CellGrid): Markup {
  const pens = new Map<string, { x: number; y: number; steps: string[] }>();
  for (let y = 0; y < rows; y++) {
    const colours = Array.from({ length: columns }, (_, x) => colourAt(y, x));
    for (let start = 0, end = 1; start < columns; start = end++) {
      const colour = colours[start];
      while (end < columns && colours[end] === colour) end++;
      if (colour === null) continue;
      const pen = pens.get(colour) ?? { x: 0, y: 0, steps: ['M0 .5'] };
      pen.steps.push(`m${start - pen.x} ${y - pen.y}h${end - start}`);
      pens.set(colour, Object.assign(pen, { x: end, y }));
    }
  }
  return element(
    'g',
    { transform: `scale(${cellWidth} ${cellHeight})`, fill: 'none', 'shape-rendering': 'crispEdges' },
    Array.from(pens, ([stroke, { steps }]) => emptyElement('path', { stroke, d: steps.join('') })),
  );
}
