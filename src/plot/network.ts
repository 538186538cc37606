import { type Child, type Markup, element } from '../../pipelines/display/markup.js';
import { counted } from '../../pipelines/wording.js';
import { type Link, type Network, strongestOf } from '../network/nodes.js';
import { GROUP_COLOURS, INK, edgeStyle, groupColour } from './colours.js';
import { type Scene, arrange } from './scene.js';
import { CENTRED, type Drawing, caption, labelOf, moved, numberText, segment, textWidth } from './svg.js';

export const MOST_DRAWN_EDGES = 10_000;
const KEY = { height: 34, line: 30 };

/** The strongest come last, on top. */
function drawEdges(links: readonly Link[], { markers, thickest }: Scene): Markup {
  const strongest = strongestOf(links);
  const drawn = links.toSorted((a, b) => Math.abs(a.weight) - Math.abs(b.weight)).slice(-MOST_DRAWN_EDGES);
  const lines = drawn.map(({ source, target, weight }) => {
    const [from, to] = [markers[source], markers[target]];
    return segment(from.x, from.y, to.x, to.y, edgeStyle(weight, strongest, thickest));
  });
  return element('g', { class: 'edges' }, lines);
}

function drawNodes({ nodes }: Network, { markers }: Scene): Markup {
  const circles = nodes.map(({ name, degree, strength, community }, j) => {
    const { x: cx, y: cy, radius: r } = markers[j];
    const facts = `${counted(degree, 'edge')}, strength ${strength.toFixed(2)}${community ? `, community ${community}` : ''}`;
    return element('circle', { cx, cy, r, fill: groupColour(community) }, element('title', {}, `${name}: ${facts}`));
  });
  return element('g', { class: 'nodes', stroke: INK.soft, 'stroke-width': 0.8 }, circles);
}

/** A white copy below keeps edges from running through the letters. Editors ignore `paint-order`. */
function drawLabels({ nodes }: Network, { labels, fontSize }: Scene): Child {
  const texts = labels.map((box, j) =>
    box === null
      ? element('text', {})
      : caption(labelOf(nodes[j].name), (box.left + box.right) / 2, (box.top + box.bottom) / 2, CENTRED, fontSize),
  );
  const halo = { stroke: '#fff', fill: '#fff', 'stroke-width': 3, 'stroke-linejoin': 'round', 'aria-hidden': 'true' };
  return [element('g', { class: 'halos', ...halo }, texts), element('g', { class: 'labels' }, texts)];
}

function drawKey({ links, weightName: title }: Network, thickest: number): Child {
  const strongest = strongestOf(links);
  const [large, small] = [strongest, strongest / 4].map((weight) => Number(weight.toPrecision(2)));
  const samples = [large, small, ...(links.some(({ weight }) => weight < 0) ? [-small, -large] : [])];
  let x = textWidth(title) + 10;
  return [
    caption(title, 0, 0, { fill: INK.soft }),
    samples.map((weight) => {
      const [text, start] = [numberText(weight), x];
      x += KEY.line + textWidth(text) + 16;
      return [
        segment(start, 0, start + KEY.line, 0, edgeStyle(weight, strongest, thickest)),
        caption(text, start + KEY.line + 4, 0),
      ];
    }),
  ];
}

function notesOf({ nodes, links }: Network, { labels }: Scene): string[] {
  if (links.length === 0) return ['The graph has no edges.'];
  const repeats = nodes.some(({ community }) => (community ?? 0) > GROUP_COLOURS);
  const unlabelled = labels.filter((box) => box === null).length;
  return [
    `A node's size shows its strength, and its colour its community${repeats ? ' (colours repeat)' : ''}.`,
    ...(links.length > MOST_DRAWN_EDGES ? [`Drawn: the ${MOST_DRAWN_EDGES} strongest of ${links.length} edges.`] : []),
    ...(unlabelled > 0
      ? [`${counted(unlabelled, 'node')} had no room for a label. Point at one to see its name.`]
      : []),
  ];
}

export function drawNetwork(network: Network, scene = arrange(network.nodes, network.links)): Drawing {
  const { nodes, links } = network;
  const hasKey = links.length > 0;
  return {
    title: `Network of ${counted(nodes.length, 'column')} and ${counted(links.length, 'edge')}`,
    width: scene.width,
    height: scene.height + (hasKey ? KEY.height : 0),
    body: [
      drawEdges(links, scene),
      drawNodes(network, scene),
      drawLabels(network, scene),
      hasKey ? moved(0, scene.height + KEY.height - 4, drawKey(network, scene.thickest)) : null,
    ],
    notes: notesOf(network, scene),
  };
}
