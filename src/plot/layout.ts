// Places the nodes of a graph by forces. It draws no random numbers, so a graph always looks the same.
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { Link } from '../network/nodes.js';
import { type Point, clearance, cohesion, offsetFrom } from './forces.js';

export interface Body {
  /** The radius that others must keep out of. */
  readonly room: number;
  readonly group: number | null;
}

const LINK_LENGTH = 50;
/** Up to so many pairs of a node and an edge, the two are kept apart. */
const MOST_PAIRS_CLEARED = 20_000;
const CLEARANCE = 11;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
/** Weak edges between all would pull the graph into a ball, so only each node's strongest ones count. */
const LINKS_FOR_EACH = 6;
/** Small graphs are laid out several times, within this many nodes in all. */
const TRIES = { most: 12, nodes: 400 };

function backbone(count: number, links: readonly Link[]): Link[] {
  const seen = new Int32Array(count);
  return links
    .toSorted((a, b) => Math.abs(b.weight) - Math.abs(a.weight))
    .filter(({ source, target }) => Math.min(seen[source]++, seen[target]++) < LINKS_FOR_EACH);
}

/** Each group starts as a disc of its own, on a spiral that `turn` twists. */
function startingPoints(bodies: readonly Body[], turn: number): Point[] {
  const spiral = (k: number, spacing: number): Point => {
    const angle = k * (GOLDEN_ANGLE + turn);
    return { x: spacing * Math.sqrt(k + 0.5) * Math.cos(angle), y: spacing * Math.sqrt(k + 0.5) * Math.sin(angle) };
  };
  const groups = new Set(bodies.map(({ group }) => group)).size;
  const members = new Map<number | null, number>();
  return bodies.map(({ group }) => {
    members.set(group, (members.get(group) ?? 0) + 1);
    const centre = spiral((group ?? groups) - 1, 40 * Math.sqrt(bodies.length / groups));
    const offset = spiral(members.get(group)!, 15);
    return { x: centre.x + offset.x, y: centre.y + offset.y };
  });
}

function settle(bodies: readonly Body[], allLinks: readonly Link[], turn: number): Point[] {
  const links = backbone(bodies.length, allLinks);
  const points = startingPoints(bodies, turn);
  const strongest = Math.abs(links[0].weight) || 1;
  const shares = links.map(({ weight }) => Math.sqrt(Math.abs(weight) / strongest));
  const loads = bodies.map(() => 1e-9);
  links.forEach(({ source, target }, e) => [source, target].forEach((node) => (loads[node] += shares[e])));
  const pull = ({ source, target }: Link, e: number): number =>
    ((bodies[source].group === bodies[target].group ? 1 : 0.25) * shares[e]) / Math.min(loads[source], loads[target]);
  const springs = forceLink(links.map(({ source, target }) => ({ source, target })))
    .distance((_, e) => LINK_LENGTH * (1.4 - 0.6 * shares[e]))
    .strength((_, e) => pull(links[e], e));
  const ticks = bodies.length > 2000 ? 100 : 300;
  const simulation = forceSimulation(points)
    .stop()
    .alphaDecay(1 - 0.01 ** (1 / ticks));
  simulation.force('springs', springs).force('repulsion', forceManyBody().strength(-120));
  // Cohesion would only crumple a tree.
  const density = Math.max(0, Math.min(1, links.length / bodies.length - 1));
  simulation.force(
    'cohesion',
    cohesion(
      points,
      bodies.map(({ group }) => group),
      0.06 * density,
    ),
  );
  // Nodes may pass through each other until the graph has unfolded.
  simulation
    .force('x', forceX().strength(0.02))
    .force('y', forceY().strength(0.03))
    .tick(ticks / 3);
  simulation.force('x', forceX().strength(0.05)).force('y', forceY().strength(0.07));
  simulation
    .force(
      'room',
      forceCollide((_, j) => bodies[j].room),
    )
    .tick(ticks / 3);
  if (bodies.length * allLinks.length <= MOST_PAIRS_CLEARED)
    simulation.force('clearance', clearance(points, allLinks, CLEARANCE));
  simulation.tick(ticks / 3);
  return points;
}

/** Crossings, and more so edges that run through a node. */
function clutterOf(points: readonly Point[], links: readonly Link[]): number {
  const ends = links.map(({ source, target }) => [points[source], points[target]]);
  const side = ([a, b]: Point[], c: Point): number => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const parts = (line: Point[], [c, d]: Point[]): boolean => side(line, c) * side(line, d) < -1e-9;
  const grazes = ([a, b]: Point[], c: Point): boolean => Math.abs(offsetFrom(a, b, c)) < 0.7 * CLEARANCE;
  let clutter = 0;
  for (const [e, line] of ends.entries()) {
    clutter += ends.slice(0, e).filter((other) => parts(line, other) && parts(other, line)).length;
    clutter += 3 * points.filter((point) => grazes(line, point)).length;
  }
  return clutter;
}

/** Every body must have a link. */
export function layOut(bodies: readonly Body[], links: readonly Link[]): Point[] {
  if (bodies.length === 0) return [];
  const tries = Math.min(TRIES.most, Math.floor(TRIES.nodes / bodies.length));
  if (tries < 2 || bodies.length * links.length > MOST_PAIRS_CLEARED) return settle(bodies, links, 0);
  const layouts = Array.from({ length: tries }, (_, turn) => settle(bodies, links, 0.7 * turn));
  const clutters = layouts.map((points) => clutterOf(points, links));
  return layouts[clutters.indexOf(Math.min(...clutters))];
}
