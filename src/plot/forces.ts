// Two forces that d3-force lacks.
import type { Link } from '../network/nodes.js';

export interface Point {
  x: number;
  y: number;
  vx?: number;
  vy?: number;
}

type Force = (heat: number) => void;

function push(point: Point, x: number, y: number): void {
  point.vx! += x;
  point.vy! += y;
}

/** Towards the middle of each point's group. */
export function cohesion(points: readonly Point[], groups: readonly (number | null)[], strength: number): Force {
  const members = [...new Set(groups)]
    .filter((group) => group !== null)
    .map((group) => points.filter((_, j) => groups[j] === group));
  return (heat) => {
    for (const own of members) {
      const [x, y] = (['x', 'y'] as const).map((axis) => own.reduce((sum, point) => sum + point[axis], 0) / own.length);
      for (const point of own) push(point, strength * heat * (x - point.x), strength * heat * (y - point.y));
    }
  };
}

/** The signed distance of a point from an edge, or Infinity unless it lies between the ends. */
export function offsetFrom(from: Point, to: Point, { x, y }: Point): number {
  if ((from.x - x) * (to.x - x) + (from.y - y) * (to.y - y) >= 0) return Infinity;
  return ((to.x - from.x) * (y - from.y) - (to.y - from.y) * (x - from.x)) / Math.hypot(to.x - from.x, to.y - from.y);
}

/** Away from other points' edges, since an edge that runs through a node seems to end there. */
export function clearance(points: readonly Point[], links: readonly Link[], distance: number): Force {
  return () => {
    for (const { source, target } of links) {
      const [from, to] = [points[source], points[target]];
      for (const point of points) {
        const offset = offsetFrom(from, to, point);
        if (Math.abs(offset) >= distance) continue;
        const step = (0.1 * ((offset < 0 ? -distance : distance) - offset)) / Math.hypot(to.x - from.x, to.y - from.y);
        const [x, y] = [step * (from.y - to.y), step * (to.x - from.x)];
        push(point, x, y);
        for (const end of [from, to]) push(end, -x / 2, -y / 2);
      }
    }
  };
}
