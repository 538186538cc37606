import { type Boxes, LONE, type Sampling } from '../../latent.js';
import type { Plan } from '../runtime/scheduler.js';
import type { Workspace } from '../runtime/workspace.js';

const NANOSECONDS_PER_TASK = 3e5;

/** Boxes with their copy in kernel memory. */
export interface CpuBoxes extends Boxes {
  readonly rows: number;
  /** The mean number of coordinates that are not lone cells. */
  readonly block: number;
  readonly record: Int32Array;
}

export function placeBoxes(space: Workspace, boxes: Boxes): CpuBoxes {
  const { size, starts, coordinates, lows, highs, links } = boxes;
  let lone = 0;
  for (let cell = 0; cell < links.length; cell++) if (links[cell] === LONE) lone++;
  const rows = starts.length - 1;
  const places = [space.intsFrom(starts), space.intsFrom(coordinates)];
  const bounds = [space.doublesFrom(lows), space.doublesFrom(highs)];
  return {
    ...boxes,
    rows,
    block: size - lone / rows,
    record: space.record([size, ...places, ...bounds, space.intsFrom(links)]),
  };
}

/** As the Stream of assembly/random.ts. */
export function placeStream(space: Workspace, { seed, stream, firstRow }: Omit<Sampling, 'draws'>): Int32Array {
  return space.record([seed % 2 ** 32, Math.floor(seed / 2 ** 32), stream, firstRow]);
}

export function planRows(rows: number, costPerRow: number, scratchBytes: number): Plan & { rowsPerTask: number } {
  const rowsPerTask = Math.ceil(NANOSECONDS_PER_TASK / costPerRow);
  return { tasks: Math.ceil(rows / rowsPerTask), cost: rows * costPerRow, scratchBytes, rowsPerTask };
}
