// What a fitted model tells people.
import { alignColumns, printable } from '../../pipelines/display/plain-text.js';
import type { CountCopula } from '../../pipelines/counts/count-copula.js';
import type { Classifier } from '../../pipelines/prediction/classifier.js';
import type { Regression } from '../../pipelines/prediction/regression.js';
import type { Canonical } from '../../pipelines/projection/canonical.js';
import type { Components } from '../../pipelines/projection/components.js';
import type { Weight } from '../../pipelines/scores/read.js';
import { METRICS, type Validation } from '../../pipelines/selection/validation.js';
import { counted, listed, quote, rounded } from '../../pipelines/wording.js';
import { describeShape, pairRow, weightName } from './pieces.js';

const MOST_SHOWN = { alone: 25, ofSeveral: 10 };

function showWeights(weights: readonly Weight[], most: number, writer: string): string[] {
  if (weights.length === 0) return ['  no weights'];
  const rows = weights.slice(0, most).map((entry) => {
    const { weight } = entry;
    const [, , , bar] = pairRow('', '', weight / Math.abs(weights[0].weight));
    return ['', weightName(entry), weight.toFixed(3), bar];
  });
  const rest = weights.length > most ? [`  and ${weights.length - most} more (${writer} writes all)`] : [];
  return [...alignColumns(rows, 'llrl'), ...rest];
}

function describeValidation({ metric, folds, error, standardError, baseline }: Validation, plain: string): string[] {
  return [
    '',
    `On held-out rows (${folds} folds), ${METRICS[metric]}:`,
    `  ${rounded(error)} (standard error ${rounded(standardError)}), against ${rounded(baseline)} for ${plain}.`,
  ];
}

function describeCorrelation({ correlation }: Classifier | Regression | Components): string[] {
  return correlation === 'latent' ? [] : [`Correlation: ${correlation}, of the columns' own values.`];
}

function describePredictor(predictor: Classifier | Regression): string[] {
  const { n, columns, target, method, selected } = predictor;
  const model = `Model: ${method} for ${quote(target.name)} (${target.type}), on ${selected.length} of ${counted(columns.length, 'column')}.`;
  return [...describeShape(n, columns), printable(model), ...describeCorrelation(predictor)];
}

export function summariseClassifier(model: Classifier, writer: string): string[] {
  const { method, classes, weights, validation } = model;
  const labels = classes.map((label) => quote(String(label)));
  const body =
    method === 'seda'
      ? [
          '',
          printable(`Weights; a positive one speaks for a later class in ${listed(labels)}:`),
          ...showWeights(weights, MOST_SHOWN.alone, writer),
        ]
      : classes.flatMap((label, k) => [
          '',
          printable(`Weights for ${labels[k]}:`),
          ...showWeights(
            weights.filter((weight) => weight.class === label),
            MOST_SHOWN.ofSeveral,
            writer,
          ),
        ]);
  return [...describePredictor(model), ...body, ...describeValidation(validation, 'the commonest class')];
}

export function summariseRegression(model: Regression, writer: string): string[] {
  const scale = model.correlation === 'latent' ? 'on the latent scale' : 'for standardised columns';
  const body = ['', `Weights ${scale}:`, ...showWeights(model.weights, MOST_SHOWN.alone, writer)];
  return [...describePredictor(model), ...body, ...describeValidation(model.validation, 'the median')];
}

export function summariseComponents(model: Components, writer: string): string[] {
  const { n, columns, components, validation } = model;
  const body = components.flatMap(({ weights, varianceShare }, k) => [
    '',
    `PC${k + 1}: ${(100 * varianceShare).toFixed(1)}% of the variance, with ${counted(weights.length, 'weight')}`,
    ...showWeights(weights, MOST_SHOWN.ofSeveral, writer),
  ]);
  return [
    ...describeShape(n, columns),
    ...describeCorrelation(model),
    ...body,
    ...describeValidation(validation, 'unrelated columns'),
  ];
}

export function summariseCanonical({ n, left, right, pairs, validation }: Canonical, writer: string): string[] {
  const body = pairs.flatMap((pair, k) => [
    '',
    `Pair ${k + 1}: correlation ${pair.correlation.toFixed(3)} as fitted, ${pair.heldOutCorrelation.toFixed(3)} between held-out scores`,
    'Left:',
    ...showWeights(pair.left, MOST_SHOWN.ofSeveral, writer),
    'Right:',
    ...showWeights(pair.right, MOST_SHOWN.ofSeveral, writer),
  ]);
  const shapes = [`Left: ${describeShape(n, left).join('\n')}`, `Right: ${describeShape(n, right).join('\n')}`];
  return [...shapes, ...body, ...describeValidation(validation, 'unrelated blocks')];
}

/** [column, other column or null, estimate, standard error] */
export function listParameters({
  columns,
  correlation,
  standardErrors,
}: CountCopula): [string, string | null, number, number | null][] {
  return [
    ...columns.map(({ name, mean, standardError }): [string, null, number, number | null] => [
      name,
      null,
      mean,
      standardError,
    ]),
    ...columns.flatMap(({ name }, i) =>
      columns
        .slice(i + 1)
        .map(({ name: other }): [string, string, number, number | null] => [
          name,
          other,
          correlation.get(name, other),
          standardErrors?.get(name, other) ?? null,
        ]),
    ),
  ];
}

export function summariseCounts(model: CountCopula): string[] {
  const rows = listParameters(model).map(([name, other, value, error]) => [
    other === null ? `mean of ${name}` : `correlation of ${name} and ${other}`,
    value.toFixed(3),
    error?.toFixed(3) ?? '',
  ]);
  return [
    `Model: Poisson copula of ${counted(model.n, 'row')}, with log-likelihood ${model.logLikelihood.toFixed(2)}.`,
    '',
    ...alignColumns([['', 'estimate', 'standard error'], ...rows], 'lr'),
    ...describeValidation(model.validation, 'independent counts'),
  ];
}
