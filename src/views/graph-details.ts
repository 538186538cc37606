// What a method adds to its graph, in sentences.
import type { MethodDetails, MethodName } from '../../pipelines/graph/estimators.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import { counted, listed } from '../../pipelines/wording.js';

const SENTENCES: { [Name in MethodName]?: (details: MethodDetails[Name]) => string[] } = {
  'score-matching': ({ diagonalMultiplier }) =>
    (diagonalMultiplier ?? 1) > 1 ? [`The diagonal of the loss was multiplied by ${diagonalMultiplier}.`] : [],
  aggregation: ({ steps, candidates }) => [
    `The edges were present in over half of ${counted(steps, 'step')} among ${counted(candidates, 'candidate')}.`,
  ],
  feedback: ({ hubs, loadings }) => [
    loadings
      ? `The edges are those that remain given ${counted(loadings.length, 'hidden hub')}.`
      : `Hubs: ${listed(hubs) || 'none'}.`,
  ],
  forest: ({ groups, blossoms }) => [
    ...(groups ? [`Edges by group: ${listed(groups.map(({ label, edges }) => `${label} has ${edges.length}`))}.`] : []),
    ...(blossoms
      ? [`Columns in each blossom: ${listed(blossoms.map(({ columns }) => `${columns.length}`)) || 'there is none'}.`]
      : []),
  ],
  discrete: ({ products }) =>
    products.length > 0 ? [`The regressions kept ${counted(products.length, 'product')} of columns.`] : [],
};

export function describeDetails<Name extends MethodName>({
  method,
  details,
}: Partial<Pick<GraphResult<Name>, 'method' | 'details'>>): string[] {
  return (method && details && SENTENCES[method]?.(details)) || [];
}
