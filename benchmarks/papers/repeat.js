// Repetitions of an experiment, as papers report them.
import { times } from '../../test/support/random.js';
import { mean } from '../../test/support/tables.js';

function meanAndDeviation(values, digits) {
  const centre = mean(values);
  const variance = (mean(values.map((value) => (value - centre) ** 2)) * values.length) / (values.length - 1);
  return `${centre.toFixed(digits)} (${Math.sqrt(variance).toFixed(digits)})`;
}

/** "mean (standard deviation)" of each figure in the list that `trial` returns for a seed. */
export async function repeat(count, trial, digits = 3) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) results.push(await trial(seed));
  return times(results[0].length, (k) =>
    meanAndDeviation(
      results.map((figures) => figures[k]),
      digits,
    ),
  );
}
