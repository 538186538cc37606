import type { Report } from '../report/create.js';
import { viewGraph } from './graph.js';
import type { View } from './view.js';

/** In any format but HTML, a report is its graph. */
export function viewReport({ graph, html }: Report): View {
  return { ...viewGraph(graph), page: html };
}
