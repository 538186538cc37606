// The graphs that a report's slider moves through.
import { counted, rounded } from '../../pipelines/wording.js';
import { type Link, namesOf, toLinks } from '../network/nodes.js';
import { MOST_DRAWN_EDGES } from '../plot/network.js';
import type { Analysis } from './analysis.js';
import type { PageEdge, Step } from './page-data.js';

/** A longer path is thinned, so that the page stays light. */
const MOST_STEPS = 40;

export function listSteps({ graph, edgesAt }: Analysis): { steps: Step[]; chosen: number } {
  const names = namesOf(graph);
  const stride = Math.ceil(graph.path.length / MOST_STEPS);
  const points = graph.path.flatMap((point, k) => {
    const all = point.lambda === graph.lambda ? graph.edges : k % stride === 0 ? edgesAt(point.lambda) : null;
    return all === null ? [] : [{ ...point, edges: all.slice(0, MOST_DRAWN_EDGES) }];
  });
  const short = (value: number): number => Number(value.toPrecision(4));
  const steps = points.map(({ lambda, edgeCount, converged, edges }) => {
    const isChosen = lambda === graph.lambda;
    const remarks = [
      isChosen ? (graph.select === null ? ', as given' : ', the chosen graph') : ', not the chosen graph',
      edges.length < edgeCount ? `; the ${edges.length} strongest are shown` : '',
      converged ? '' : '; not converged',
    ];
    return {
      caption: `${counted(edgeCount, 'edge')} at λ = ${rounded(lambda)}${remarks.join('')}.`,
      edges: toLinks(edges, names).map(({ source, target, weight }): PageEdge => [
        source,
        target,
        short(weight),
        short(graph.correlation.get(source, target)),
      ]),
    };
  });
  return { steps, chosen: points.findIndex(({ lambda }) => lambda === graph.lambda) };
}

/** A node that has no edge in the chosen graph is placed by the first that it gets along the path. */
export function linksForLayout(links: readonly Link[], steps: readonly Step[]): Link[] {
  const all = [...links];
  const linked = new Set(links.flatMap(({ source, target }) => [source, target]));
  for (const [source, target, weight] of steps.flatMap(({ edges }) => edges)) {
    if (linked.has(source) && linked.has(target)) continue;
    linked.add(source).add(target);
    all.push({ source, target, weight });
  }
  return all;
}
