// What a model says of each row, as named columns. The command line and `writeResult` write the same ones.
import type { Cell } from '../../pipelines/data/table.js';
import type { Classification } from '../../pipelines/prediction/classifier.js';
import type { Predictions } from '../../pipelines/prediction/regression.js';

export type RowAnswers =
  | Classification
  | Predictions
  | { readonly logProbabilities: readonly number[] }
  | { readonly logDensities: readonly number[] };

export function hasRowAnswers(result: object): result is RowAnswers {
  return 'logProbabilities' in result || 'logDensities' in result || 'predictions' in result;
}

export function answerColumns(result: RowAnswers): Record<string, readonly Cell[]> {
  if ('logProbabilities' in result) return { logProbability: result.logProbabilities };
  if ('logDensities' in result) return { logDensity: result.logDensities };
  if ('lower' in result) return { prediction: result.predictions, lower: result.lower, upper: result.upper };
  const { predictions, classes, probabilities } = result;
  const chances = classes.map((label, k) => [`probability of ${label}`, probabilities.map((row) => row[k])]);
  return { prediction: predictions, ...Object.fromEntries(chances) };
}
