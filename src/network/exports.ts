// A graph in the formats of other tools.
import { type Markup, element, emptyElement } from '../../pipelines/display/markup.js';
import { printable } from '../../pipelines/display/plain-text.js';
import { jsonText } from '../io/formats.js';
import { edgeStyle, groupColour } from '../plot/colours.js';
import { type Link, type Network, type NodeSummary, strongestOf } from './nodes.js';

/** Cytoscape and igraph name a node by `name`, and Gephi by `label`. */
const NODE_KEYS = {
  name: 'string',
  label: 'string',
  degree: 'int',
  strength: 'double',
  expectedInfluence: 'double',
  community: 'int',
};
/** Layouts and community searches take no negative weights. */
const EDGE_KEYS = { weight: 'double', absoluteWeight: 'double', sign: 'int' };

type Facts = Record<string, string | number | null>;

const nodeFacts = (node: NodeSummary): Facts => ({ ...node, label: node.name });
const edgeFacts = ({ weight }: Link): Facts => ({ weight, absoluteWeight: Math.abs(weight), sign: Math.sign(weight) });

export function* graphMlText({ nodes, links }: Network): Generator<string> {
  const dataOf = (facts: Facts): (Markup | null)[] =>
    Object.entries(facts).map(([key, value]) => (value === null ? null : element('data', { key }, String(value))));
  yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n';
  for (const [owner, keys] of Object.entries({ node: NODE_KEYS, edge: EDGE_KEYS }))
    for (const [id, type] of Object.entries(keys))
      yield `${emptyElement('key', { id, for: owner, 'attr.name': id, 'attr.type': type }).text}\n`;
  yield '<graph id="sklar" edgedefault="undirected">\n';
  for (const node of nodes) yield `${element('node', { id: node.name }, dataOf(nodeFacts(node))).text}\n`;
  for (const link of links) {
    const ends = { source: nodes[link.source].name, target: nodes[link.target].name };
    yield `${element('edge', ends, dataOf(edgeFacts(link))).text}\n`;
  }
  yield '</graph>\n</graphml>\n';
}

/** In a label, Graphviz gives a meaning to backslashes and to HTML's entities. */
function dotAttributes(facts: Facts): string {
  const quoted = (text: string): string => printable(text).replaceAll(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  const pairs = Object.entries(facts).filter(([, value]) => value !== null);
  return `[${pairs.map(([key, value]) => `${key}="${quoted(String(value))}"`).join(' ')}]`;
}

/** DOT's own `weight` steers its layout and cannot be negative, so the edge's weight is `value`. */
export function* dotText({ nodes, links }: Network): Generator<string> {
  const strongest = strongestOf(links);
  yield 'graph sklar {\n  graph [layout=neato overlap=false outputorder=edgesfirst]\n  node [style=filled fontname=Helvetica]\n';
  for (const [j, { name, ...facts }] of nodes.entries())
    yield `  n${j} ${dotAttributes({ label: name, ...facts, fillcolor: groupColour(facts.community) })}\n`;
  for (const { source, target, weight } of links) {
    const { stroke: color, 'stroke-width': penwidth } = edgeStyle(weight, strongest, 5);
    yield `  n${source} -- n${target} ${dotAttributes({ value: weight, color, penwidth, style: weight < 0 ? 'dashed' : null })}\n`;
  }
  yield '}\n';
}

/** What graphology's `Graph.from` takes. */
export function graphologyText({ nodes, links }: Network): Iterable<string> {
  return jsonText({
    options: { type: 'undirected', multi: false, allowSelfLoops: false },
    attributes: {},
    nodes: nodes.map((node) => ({ key: node.name, attributes: nodeFacts(node) })),
    edges: links.map((link) => ({
      source: nodes[link.source].name,
      target: nodes[link.target].name,
      attributes: edgeFacts(link),
    })),
  });
}
