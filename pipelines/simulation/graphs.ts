// The shapes of simulated graphs. Each lists its edges as [earlier, later].

export type Link = readonly [number, number];

export interface GraphShape {
  /** The degree that applies when none is given, or null if the shape takes none. */
  readonly defaultDegree: number | null;
  /** The number of uniform draws that `links` may take. */
  draws(size: number, degree: number): number;
  links(size: number, degree: number, uniform: Float64Array): Link[];
}

function pairsWhere(size: number, isLinked: (earlier: number, later: number) => boolean): Link[] {
  const links: Link[] = [];
  for (let earlier = 0; earlier < size; earlier++) {
    for (let later = earlier + 1; later < size; later++) if (isLinked(earlier, later)) links.push([earlier, later]);
  }
  return links;
}

function fixed(
  defaultDegree: number | null,
  isLinked: (earlier: number, later: number, degree: number) => boolean,
): GraphShape {
  return { defaultDegree, draws: () => 0, links: (size, degree) => pairsWhere(size, (j, k) => isLinked(j, k, degree)) };
}

function inOneGroup(earlier: number, later: number, degree: number): boolean {
  return Math.floor(earlier / (degree + 1)) === Math.floor(later / (degree + 1));
}

/** Barabási and Albert (1999): each newcomer links to earlier nodes, chosen in proportion to their degree. */
function preferentialLinks(size: number, degree: number, uniform: Float64Array): Link[] {
  const links: Link[] = [];
  const ends = [0];
  let used = 0;
  for (let newcomer = 1; newcomer < size; newcomer++) {
    const picks = Array.from({ length: Math.ceil(degree / 2) }, () => ends[Math.floor(uniform[used++] * ends.length)]);
    for (const earlier of new Set(picks)) {
      links.push([earlier, newcomer]);
      ends.push(earlier, newcomer);
    }
  }
  return links;
}

export const GRAPH_SHAPES = {
  chain: fixed(null, (earlier, later) => later === earlier + 1),
  hub: fixed(9, (earlier, later, degree) => earlier % (degree + 1) === 0 && inOneGroup(earlier, later, degree)),
  band: fixed(4, (earlier, later, degree) => later - earlier <= Math.ceil(degree / 2)),
  random: {
    defaultDegree: 3,
    draws: (size) => size * size,
    links: (size, degree, uniform) => pairsWhere(size, (j, k) => uniform[j * size + k] < degree / (size - 1)),
  },
  'scale-free': { defaultDegree: 2, draws: (size, degree) => size * Math.ceil(degree / 2), links: preferentialLinks },
  block: fixed(4, inOneGroup),
} satisfies Record<string, GraphShape>;
