// Views of graphs, their nodes and their paths.
import { alignColumns, printable } from '../../pipelines/display/plain-text.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { GraphicalLassoFit } from '../../pipelines/graph/graphical-lasso.js';
import { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import { type PathPoint, isScored } from '../../pipelines/selection/path.js';
import { counted, listed, rounded } from '../../pipelines/wording.js';
import { type Row, recordRows } from '../io/formats.js';
import { type GraphLike, NODE_FIELDS, type NodeSummary, nameOfWeights, namesOf, toNetwork } from '../network/nodes.js';
import { heatMapOf } from './correlation.js';
import { describeDetails } from './graph-details.js';
import { describeShape, pairRow } from './pieces.js';
import { describeResampling, edgeFigures, resamplingPlots } from './resampling.js';
import type { Content, Plot, View } from './view.js';

type AnyGraph = GraphLike & Partial<Omit<GraphResult, keyof GraphLike>>;

const EDGES_SHOWN = 40;

function describeChoice({ edges, method = 'glasso', lambda, select }: AnyGraph): string {
  const found = `${counted(edges.length, 'edge')}${method === 'glasso' ? '' : ` by ${method}`}`;
  if (lambda === undefined || select === 'none') return found;
  if (select === 'stability') return `${found} at lambda ${rounded(lambda)}, by stability selection`;
  const origin = select === undefined ? '' : select === null ? ', as given' : `, chosen by ${select}`;
  return `${found} at lambda ${rounded(lambda)}${origin}`;
}

function describeTiling({ tiled }: AnyGraph): string[] {
  if (!tiled) return [];
  return [
    `It was found tile by tile, in ${counted(tiled.components, 'component')} of up to ${tiled.largestComponent} columns.`,
  ];
}

function edgeTable(graph: AnyGraph): string[] {
  const figures = edgeFigures(graph);
  const rows = graph.edges.slice(0, EDGES_SHOWN).map((edge) => {
    const cells = pairRow(edge.source, edge.target, edge.weight);
    return cells.toSpliced(3, 0, ...figures.of(edge).map((figure) => figure.toFixed(3)));
  });
  const headings = figures.headings.map((heading) => heading.replace(/^(\w+)Frequency$/, 'in $1s'));
  const header = ['source', 'target', 'weight', ...headings, `(${nameOfWeights(graph).toLowerCase()})`];
  return alignColumns([header, ...rows], `llr${'r'.repeat(headings.length)}l`);
}

function* edgeRows(graph: AnyGraph): Generator<Row> {
  const figures = edgeFigures(graph);
  yield ['source', 'target', 'weight', ...figures.headings];
  for (const edge of graph.edges) yield [edge.source, edge.target, edge.weight, ...figures.of(edge)];
}

function summarise(graph: AnyGraph, writer: string): string[] {
  const { n, edges } = graph;
  const shape = n === undefined ? [] : [...describeShape(n, (graph as GraphResult).columns), ''];
  const lines = [
    ...shape,
    describeChoice(graph),
    ...describeDetails(graph).map(printable),
    ...describeTiling(graph),
    ...describeResampling(graph),
  ];
  if (edges.length === 0) return lines;
  lines.push('', ...edgeTable(graph));
  if (edges.length > EDGES_SHOWN) lines.push(`and ${edges.length - EDGES_SHOWN} weaker ones; ${writer} writes all`);
  const linked = new Set(edges.flatMap(({ source, target }) => [source, target]));
  const alone = namesOf(graph).filter((name) => !linked.has(name));
  return alone.length > 0 ? [...lines, '', `No edges: ${printable(listed(alone))}`] : lines;
}

function pathPlot(path: readonly PathPoint[], { select, lambda, subsamples }: Partial<AnyGraph>): Plot {
  return ({ drawPath }) =>
    drawPath(path, select && isScored(path) ? { select, lambda: lambda!, bound: subsamples?.threshold } : null);
}

export function viewGraph(graph: AnyGraph): View {
  const { path, correlation } = graph;
  return {
    graph,
    document: () => graph,
    rows: () => edgeRows(graph),
    summary: (writer) => summarise(graph, writer),
    plots: {
      network: async ({ drawNetwork }) => drawNetwork(await toNetwork(graph)),
      ...(path && isScored(path) ? { path: pathPlot(path, graph) } : {}),
      ...(correlation instanceof LabelledMatrix ? { 'heat-map': heatMapOf(correlation) } : {}),
      ...resamplingPlots(graph),
    },
  };
}

export function viewPath(path: readonly PathPoint[], graph: Partial<AnyGraph>): Content {
  return {
    document: () => ({ path }),
    rows: () => recordRows(path, ['lambda', 'edgeCount', 'score', 'converged']),
    plots: { path: pathPlot(path, graph) },
  };
}

export function viewFits(fits: readonly GraphicalLassoFit[]): View {
  const path = fits.map(({ lambda, edges, converged }) => ({
    lambda,
    edgeCount: edges.length,
    score: null,
    converged,
  }));
  return { ...viewPath(path, {}), document: () => fits, summary: () => fits.map(describeChoice) };
}

export function viewNodes(nodes: readonly NodeSummary[]): Content {
  return { document: () => ({ nodes }), rows: () => recordRows(nodes, NODE_FIELDS) };
}
