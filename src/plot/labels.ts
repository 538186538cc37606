// Puts each node's label where it covers no node and no other label.
import type { Link } from '../network/nodes.js';
import type { Point } from './forces.js';

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export interface Marker extends Point {
  readonly radius: number;
  readonly labelWidth: number;
  readonly labelHeight: number;
}

const GAP = 2;
const BUCKET = 64;
const DIRECTIONS = [0, 4, 2, 6, 1, 3, 5, 7].map((eighth) => (eighth * Math.PI) / 4);

export function boxAround(x: number, y: number, width: number, height: number): Box {
  return { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
}

class Occupied {
  private readonly buckets = new Map<string, Box[]>();

  add(box: Box): void {
    for (const key of this.keysOf(box)) this.buckets.set(key, [...(this.buckets.get(key) ?? []), box]);
  }

  meets(box: Box): boolean {
    const overlaps = (other: Box): boolean =>
      box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
    return [...this.keysOf(box)].some((key) => this.buckets.get(key)?.some(overlaps));
  }

  private *keysOf({ left, top, right, bottom }: Box): Generator<string> {
    for (let x = Math.floor(left / BUCKET); x <= right / BUCKET; x++)
      for (let y = Math.floor(top / BUCKET); y <= bottom / BUCKET; y++) yield `${x} ${y}`;
  }
}

function boxTowards({ x, y, radius, labelWidth, labelHeight }: Marker, angle: number): Box {
  const [across, down] = [Math.round(Math.cos(angle)), Math.round(Math.sin(angle))];
  const reach = across !== 0 && down !== 0 ? 0.8 * radius + 0.5 : radius + GAP;
  return boxAround(
    x + across * (reach + labelWidth / 2),
    y + down * (reach + labelHeight / 2),
    labelWidth,
    labelHeight,
  );
}

/** For each node, the directions in which its edges leave. */
function anglesOf(markers: readonly Marker[], links: readonly Link[]): number[][] {
  const angles = markers.map((): number[] => []);
  for (const { source, target } of links) {
    const angle = Math.atan2(markers[target].y - markers[source].y, markers[target].x - markers[source].x);
    angles[source].push(angle);
    angles[target].push(angle + Math.PI);
  }
  return angles;
}

/** Larger nodes choose first, and each the side that is farthest from its edges. Null where no side is free. */
export function placeLabels(markers: readonly Marker[], links: readonly Link[]): (Box | null)[] {
  const occupied = new Occupied();
  // The corners of a node's square are empty, so a label may reach into them.
  for (const { x, y, radius } of markers) occupied.add(boxAround(x, y, 1.6 * radius, 1.6 * radius));
  const angles = anglesOf(markers, links);
  const boxes = markers.map((): Box | null => null);
  for (const j of [...markers.keys()].toSorted((a, b) => markers[b].radius - markers[a].radius)) {
    const crowding = (direction: number): number =>
      angles[j].reduce((most, angle) => Math.max(most, Math.cos(angle - direction)), -1);
    const sides = DIRECTIONS.toSorted((a, b) => crowding(a) - crowding(b)).map((angle) =>
      boxTowards(markers[j], angle),
    );
    const box = sides.find((side) => !occupied.meets(side));
    if (box !== undefined) occupied.add((boxes[j] = box));
  }
  return boxes;
}
