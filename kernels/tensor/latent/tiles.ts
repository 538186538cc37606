// Boxes as dense tiles of rows. Each tile goes up once, in the layouts that are asked for.
import { type Boxes, LONE } from '../../latent.js';
import type { DeviceArray } from '../arena.js';

/** `rival` is a coordinate without a cell that others lie below. */
export const ROLES = { missing: 0, point: 1, lone: 2, joint: 3, rival: 4 };

/** Stands for an infinite bound. */
export const UNBOUNDED = 1e4;
const MOST_ROWS = 2048;

export interface Tile<A = DeviceArray> {
  readonly firstRow: number;
  /** [4, rows, size]: the low bound, the high bound, a first value inside them, and the role. */
  readonly cells: A;
  /** For each coordinate, a bit for each role that it has in some row. */
  readonly roles: Uint8Array;
}

/** A tile with each row's block: the coordinates that are integrated out, as in cpu/assembly/latent/strip.ts. */
export interface BlockedTile<A = DeviceArray> extends Tile<A> {
  /** [2, rows, size]: the place in the block, and the rival. Both are -1 where there is none. */
  readonly places: A;
  /** Of the largest block, and at least 1. */
  readonly height: number;
}

interface Destination {
  readonly tileEntries: number;
  /** The array must outlive the open scopes. */
  upload(values: Float32Array, shape: number[]): Promise<DeviceArray>;
}

export type Block = 'missing' | 'unsettled';
const BLOCK_ROLES: Record<Block, number[]> = {
  missing: [ROLES.missing],
  unsettled: [ROLES.missing, ROLES.joint, ROLES.rival],
};

export function coordinatesWith({ roles }: Tile, ...wanted: number[]): number[] {
  return Array.from(roles.keys()).filter((j) => wanted.some((role) => roles[j] & (1 << role)));
}

function densify(boxes: Boxes, first: number, rows: number): Record<'cells' | 'rivals', Float32Array> {
  const { size, starts, coordinates, lows, highs, links } = boxes;
  const plane = rows * size;
  const cells = new Float32Array(4 * plane).fill(-UNBOUNDED, 0, plane).fill(UNBOUNDED, plane, 2 * plane);
  const rivals = new Float32Array(plane).fill(-1);
  for (let row = 0; row < rows; row++) {
    for (let cell = starts[first + row]; cell < starts[first + row + 1]; cell++) {
      const at = row * size + coordinates[cell];
      const [low, high] = [Math.max(lows[cell], -UNBOUNDED), Math.min(highs[cell], UNBOUNDED)];
      const margin = Math.min(1, high - low) / 2;
      cells[at] = low;
      cells[plane + at] = high;
      cells[2 * plane + at] = Math.min(high - margin, Math.max(low + margin, 0));
      cells[3 * plane + at] = links[cell] !== LONE ? ROLES.joint : low === high ? ROLES.point : ROLES.lone;
      if (links[cell] < 0) continue;
      rivals[at] = links[cell];
      cells[2 * plane + row * size + links[cell]] = 0.5;
      cells[3 * plane + row * size + links[cell]] = ROLES.rival;
    }
  }
  return { cells, rivals };
}

export class Tiles {
  /** All that is on the device. */
  readonly arrays: DeviceArray[] = [];
  private readonly device: Destination;
  private readonly boxes: Boxes;
  private readonly made = new Map<Block | null, BlockedTile[] | Tile[]>();

  constructor(device: Destination, boxes: Boxes) {
    this.device = device;
    this.boxes = boxes;
  }

  plain(): Promise<Tile[]> {
    return this.cut(null, 4 * this.boxes.size);
  }

  blocked(block: Block): Promise<BlockedTile[]> {
    const { size } = this.boxes;
    return this.cut(block, size * Math.max(4, size)) as Promise<BlockedTile[]>;
  }

  private async cut(block: Block | null, entriesPerRow: number): Promise<Tile[]> {
    if (this.made.has(block)) return this.made.get(block)!;
    const rows = this.boxes.starts.length - 1;
    const height = Math.max(1, Math.min(MOST_ROWS, Math.floor(this.device.tileEntries / entriesPerRow)));
    const tiles: Tile[] = [];
    for (let first = 0; first < rows; first += height)
      tiles.push(await this.makeTile(block, first, Math.min(height, rows - first)));
    this.made.set(block, tiles);
    return tiles;
  }

  private async makeTile(block: Block | null, firstRow: number, rows: number): Promise<Tile | BlockedTile> {
    const { size } = this.boxes;
    const { cells, rivals } = densify(this.boxes, firstRow, rows);
    const cellRoles = cells.subarray(3 * rows * size);
    const roles = new Uint8Array(size);
    cellRoles.forEach((role, at) => (roles[at % size] |= 1 << role));
    const tile = { firstRow, roles, cells: await this.upload(cells, [4, rows, size]) };
    if (block === null) return tile;
    const places = new Float32Array(2 * rows * size);
    places.set(rivals, rows * size);
    let height = 1;
    for (let at = 0, taken = 0; at < rows * size; at++) {
      if (at % size === 0) taken = 0;
      places[at] = BLOCK_ROLES[block].includes(cellRoles[at]) ? taken++ : -1;
      height = Math.max(height, taken);
    }
    return { ...tile, height, places: await this.upload(places, [2, rows, size]) };
  }

  private async upload(values: Float32Array, shape: number[]): Promise<DeviceArray> {
    const array = await this.device.upload(values, shape);
    this.arrays.push(array);
    return array;
  }
}
