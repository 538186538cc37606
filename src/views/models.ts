// The weights of each kind of fitted model, as rows and as a plot.
import type { Model } from '../../pipelines/models/load.js';
import type { Classifier } from '../../pipelines/prediction/classifier.js';
import { SIDES } from '../../pipelines/projection/canonical.js';
import type { Weight } from '../../pipelines/scores/read.js';
import type { Row } from '../io/formats.js';
import type { WeightPanel } from '../plot/weights.js';
import { heatMapOf } from './correlation.js';
import { viewDensity } from './density.js';
import {
  listParameters,
  summariseCanonical,
  summariseClassifier,
  summariseComponents,
  summariseCounts,
  summariseRegression,
} from './model-summaries.js';
import type { View } from './view.js';

export type FittedModel = Exclude<Model, { kind: 'imputer' | 'stream-imputer' }>;

/** `keys` tell a group's rows from the others', under the names in `header`. */
function viewGroups(
  header: Row,
  groups: readonly (WeightPanel & { keys: Row })[],
  axis: string,
): Pick<View, 'rows' | 'plots'> {
  const rowOf = (keys: Row, { column, level, weight }: Weight): Row => [...keys, column, level, weight];
  return {
    rows: () => [
      [...header, 'column', 'level', 'weight'],
      ...groups.flatMap(({ keys, weights }) => weights.map((weight) => rowOf(keys, weight))),
    ],
    plots: { weights: ({ drawWeights }) => drawWeights(groups, axis) },
  };
}

function classGroups({ method, target, classes, weights }: Classifier): (WeightPanel & { keys: Row })[] {
  if (method === 'seda') return [{ title: `${target.name}: towards ${classes.at(-1)}`, keys: [null], weights }];
  return classes.map((label) => ({
    title: `${target.name} = ${label}`,
    keys: [label],
    weights: weights.filter((weight) => weight.class === label),
  }));
}

function viewWeights(model: FittedModel): Omit<View, 'document'> {
  switch (model.kind) {
    case 'classifier':
      return {
        ...viewGroups(['class'], classGroups(model), 'Weight'),
        summary: (writer) => summariseClassifier(model, writer),
      };
    case 'regression': {
      const groups = [{ title: model.target.name, keys: [], weights: model.weights }];
      return {
        ...viewGroups([], groups, model.correlation === 'latent' ? 'Latent coefficient' : 'Standardised coefficient'),
        summary: (writer) => summariseRegression(model, writer),
      };
    }
    case 'components': {
      const groups = model.components.map(({ weights, varianceShare }, k) => ({
        title: `PC${k + 1} (${(100 * varianceShare).toFixed(1)}% of the ${model.correlation === 'latent' ? 'latent ' : ''}variance)`,
        keys: [k + 1],
        weights,
      }));
      return {
        ...viewGroups(['component'], groups, 'Loading'),
        summary: (writer) => summariseComponents(model, writer),
      };
    }
    case 'canonical': {
      const groups = model.pairs.flatMap((pair, k) =>
        SIDES.map((block) => ({ title: `Pair ${k + 1}, ${block}`, keys: [k + 1, block], weights: pair[block] })),
      );
      return {
        ...viewGroups(['pair', 'block'], groups, 'Weight'),
        summary: (writer) => summariseCanonical(model, writer),
      };
    }
    case 'forest-density':
      return viewDensity(model);
    case 'count-copula':
      return {
        rows: () => [['column', 'with', 'estimate', 'standardError'], ...listParameters(model)],
        summary: () => summariseCounts(model),
        plots: { 'heat-map': heatMapOf(model.correlation) },
      };
  }
}

export function viewModel(model: FittedModel): View {
  return { ...viewWeights(model), document: () => model.toJSON() };
}
