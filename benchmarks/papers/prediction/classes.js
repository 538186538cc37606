// Chung, Ni and Gaynanova: 150 training rows, 300 test rows and 300 autoregressive columns, in balanced classes.
import { fitClassifier } from 'sklar';
import { autoregressive, chainRows, dot, form, toColumns, zeroInflated } from '../../../test/support/designs.js';
import { randomSource, times } from '../../../test/support/random.js';
import { mean, sliceRows } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const [ROWS, TRAINING, COLUMNS, SIGNALS] = [450, 150, 300, 15];
/** Two normal classes so far apart have a Bayes error of 10%. */
const SEPARATION = 2.5631;

function mixture(random) {
  const matrix = autoregressive(COLUMNS, 0.7);
  const signals = times(COLUMNS, (j) => Number(j < SIGNALS));
  const scale = SEPARATION / Math.sqrt(form(signals, matrix));
  const shifts = matrix.map((row) => scale * dot(row, signals));
  const rows = chainRows(ROWS, COLUMNS, 0.7, random).map((row, i) => row.map((z, j) => z + (i % 2) * shifts[j]));
  return { ...toColumns(rows), y: times(ROWS, (i) => i % 2) };
}

const joint = (zeros) => (random) => zeroInflated({ n: ROWS, p: COLUMNS, zeros }, random);

const DESIGNS = [
  ['joint, no zeros', joint([0, 0]), '13.0 (0.3)', 0.72],
  ['joint, 10-50% zeros', joint([0.1, 0.5]), '15.0 (0.3)', 0.69],
  ['joint, 50-80% zeros', joint([0.5, 0.8]), '18.5 (0.3)', 0.65],
  ['mixture', mixture, '12.2 (0.2)', 0.65],
];

function matthews({ selected }) {
  const hits = selected.filter((name) => Number(name.slice(1)) <= SIGNALS).length;
  const spread = selected.length * (COLUMNS - selected.length) * SIGNALS * (COLUMNS - SIGNALS);
  return (hits * COLUMNS - selected.length * SIGNALS) / Math.sqrt(Math.max(1, spread));
}

export async function classes(repeats) {
  const header = [
    'Design',
    'Published',
    'Error (%)',
    'Monte Carlo rule',
    'Claimed',
    'Cross-validated',
    'MCC (%)',
    'Published MCC',
  ];
  startTable('SEDA', header);
  for (const [name, draw, error, correlation] of DESIGNS) {
    const figures = await estimate(repeats, 1, async (seed) => {
      const table = draw(randomSource(seed));
      const [model, test] = [
        await fitClassifier(sliceRows(table, 0, TRAINING), { target: 'y' }),
        sliceRows(table, TRAINING),
      ];
      const errorOf = ({ predictions }) => mean(predictions.map((guess, row) => guess !== test.y[row]));
      const linear = await model.predict(test);
      const claimed = mean(linear.probabilities.map((chances) => Math.min(...chances)));
      const drawn = await model.predict(test, { rule: 'monte-carlo' });
      return [errorOf(linear), errorOf(drawn), claimed, model.validation.error, matthews(model)].map(
        (share) => 100 * share,
      );
    });
    printRow([name, error, ...figures, 100 * correlation]);
  }
}
