// Repetitions of an experiment, as papers report them.
import { runExperiment } from 'sklar';
import { times } from '../../test/support/random.js';
import { mean } from '../../test/support/tables.js';

function meanAndSpread(values, digits, divisor) {
  const centre = mean(values);
  const variance = (mean(values.map((value) => (value - centre) ** 2)) * values.length) / (values.length - 1);
  return `${centre.toFixed(digits)} (${Math.sqrt(variance / divisor).toFixed(digits)})`;
}

async function summarise(count, trial, digits, divisor) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) results.push(await trial(seed));
  return times(results[0].length, (k) =>
    meanAndSpread(
      results.map((figures) => figures[k]),
      digits,
      divisor,
    ),
  );
}

/** "mean (standard deviation)" of each figure in the list that `trial` returns for a seed. */
export const repeat = (count, trial, digits = 3) => summarise(count, trial, digits, 1);

/** The same with the standard error of the mean. */
export const estimate = (count, digits, trial) => summarise(count, trial, digits, count);

/** Runs an experiment, and returns the estimate of a score by the names of the data and the method. Undefined if a trial failed. */
export async function experiment(spec, options) {
  const { summary } = await runExperiment(spec, options);
  const isWhole = ({ count }) => count === spec.seeds.length;
  return (data, method, score) =>
    summary.filter(isWhole).find((row) => row.data === data && row.method === method && row.score === score);
}

export const seedsFrom = (first, count) => times(count, (k) => first + k);
