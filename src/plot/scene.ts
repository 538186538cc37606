// The geometry of a drawn network: where each node and label is, and how large.
import { LimitError } from '../../kernels/errors.js';
import type { Link, NodeSummary } from '../network/nodes.js';
import type { Point } from './forces.js';
import { type Box, type Marker, boxAround, placeLabels } from './labels.js';
import { layOut } from './layout.js';
import { labelOf, textWidth } from './svg.js';

export interface Scene {
  readonly markers: readonly Marker[];
  readonly labels: readonly (Box | null)[];
  readonly fontSize: number;
  /** The width of the strongest edge. */
  readonly thickest: number;
  readonly width: number;
  readonly height: number;
}

type Shape = Omit<Marker, keyof Point>;

const MOST_NODES = 12_000;
const STYLES = [
  { upTo: 15, fontSize: 13, radius: 14, thickest: 8, spread: 2.2 },
  { upTo: 30, fontSize: 13, radius: 13, thickest: 7, spread: 1.6 },
  { upTo: 120, fontSize: 12, radius: 9, thickest: 5, spread: 1 },
  { upTo: MOST_NODES, fontSize: 11, radius: 8, thickest: 3.5, spread: 0.85 },
];
/** The layout is stretched step by step until every label has room. */
const STRETCH = { factor: 1.12, steps: 8 };
const LEAST_WIDTH = 420;

function boundsOf(markers: readonly Marker[], labels: readonly (Box | null)[]): Box {
  const boxes = [
    ...markers.map(({ x, y, radius }) => boxAround(x, y, 2 * radius, 2 * radius)),
    ...labels.filter((box) => box !== null),
  ];
  const edgesAt = (side: keyof Box): number[] => (boxes.length > 0 ? boxes.map((box) => box[side]) : [0]);
  return {
    left: Math.min(...edgesAt('left')),
    top: Math.min(...edgesAt('top')),
    right: Math.max(...edgesAt('right')),
    bottom: Math.max(...edgesAt('bottom')),
  };
}

function stretchToFit(
  shapes: readonly Shape[],
  points: readonly Point[],
  links: readonly Link[],
  spread: number,
): Pick<Scene, 'markers' | 'labels'> {
  for (let step = 0; ; step++) {
    const scale = spread * STRETCH.factor ** step;
    const markers = shapes.map((shape, j) => ({ ...shape, x: scale * points[j].x, y: scale * points[j].y }));
    const labels = placeLabels(markers, links);
    if (step === STRETCH.steps || !labels.includes(null)) return { markers, labels };
  }
}

/** Nodes without a link go in rows, like words. */
function shelve(shapes: readonly Shape[], top: number, width: number): Marker[] {
  let [x, y] = [0, top];
  return shapes.map((shape) => {
    const length = 2 * shape.radius + shape.labelWidth + 3;
    if (x > 0 && x + length > width) [x, y] = [0, y + shape.labelHeight + 6];
    const marker = { ...shape, x: x + shape.radius, y };
    x += length + 14;
    return marker;
  });
}

/** `links` decide the layout, and need not be the ones that are drawn. */
export function arrange(nodes: readonly NodeSummary[], links: readonly Link[]): Scene {
  const style = STYLES.find(({ upTo }) => nodes.length <= upTo);
  if (style === undefined)
    throw new LimitError('too-large', `A drawn network may have ${MOST_NODES} nodes. Write it as GraphML for Gephi.`);
  const { fontSize, thickest, spread } = style;
  const strongest = Math.max(1e-9, ...nodes.map(({ strength }) => strength));
  const shapes = nodes.map(({ name, strength }) => ({
    radius: style.radius * Math.sqrt(0.2 + (0.8 * strength) / strongest),
    labelWidth: textWidth(labelOf(name), fontSize) + 2,
    labelHeight: fontSize + 1,
  }));

  const linked = new Set(links.flatMap(({ source, target }) => [source, target]));
  const [inner, alone] = [true, false].map((isLinked) => [...nodes.keys()].filter((j) => linked.has(j) === isLinked));
  const places = new Map([...inner, ...alone].map((j, place) => [j, place]));
  const innerLinks = links.map((link) => ({
    ...link,
    source: places.get(link.source)!,
    target: places.get(link.target)!,
  }));
  const bodies = inner.map((j) => ({ room: (shapes[j].radius + 13) / spread, group: nodes[j].community }));
  const drawn = stretchToFit(
    inner.map((j) => shapes[j]),
    layOut(bodies, innerLinks),
    innerLinks,
    spread,
  );

  const { left, top, right, bottom } = boundsOf(drawn.markers, drawn.labels);
  const width = Math.max(right - left, LEAST_WIDTH, 55 * Math.sqrt(alone.length));
  const [dx, dy] = [(width - right - left) / 2, -top];
  const shelved = shelve(
    alone.map((j) => shapes[j]),
    bottom + dy + (inner.length > 0 ? 32 : 8),
    width,
  );
  const markers = [...drawn.markers.map((marker) => ({ ...marker, x: marker.x + dx, y: marker.y + dy })), ...shelved];
  const labels = [
    ...drawn.labels.map(
      (box) => box && { left: box.left + dx, right: box.right + dx, top: box.top + dy, bottom: box.bottom + dy },
    ),
    ...shelved.map(({ x, y, radius, labelWidth, labelHeight }) =>
      boxAround(x + radius + 3 + labelWidth / 2, y, labelWidth, labelHeight),
    ),
  ];
  return {
    markers: nodes.map((_, j) => markers[places.get(j)!]),
    labels: nodes.map((_, j) => labels[places.get(j)!]),
    fontSize,
    thickest,
    width,
    height: boundsOf(markers, labels).bottom,
  };
}
