// A forest density shows as its graph.
import { printable } from '../../pipelines/display/plain-text.js';
import type { ForestDensity } from '../../pipelines/density/forest-density.js';
import { quote } from '../../pipelines/wording.js';
import { viewGraph } from './graph.js';
import type { View } from './view.js';

export function viewDensity({ n, columns, group, select, lambda, weight, edges, details }: ForestDensity): View {
  const forest = { n, columns, select, lambda, weight, edges };
  const view = viewGraph(forest);
  const groups = group === null ? '' : `, one for each value of ${printable(quote(group))}`;
  return {
    ...view,
    summary: (writer) => [`Model: density of a ${details.form} forest${groups}.`, '', ...view.summary(writer)],
  };
}
