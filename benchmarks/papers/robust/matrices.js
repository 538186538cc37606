// Lu, Han and Liu (2016) give no figures for their test and their repair. The references are from separate simulations.
import { latentCorrelation } from 'sklar';
import { testEllipticity } from '../../../dist/pipelines/correlation/ellipticity.js';
import { studentRows } from '../../../test/support/contamination.js';
import { autoregressive, chainRows } from '../../../test/support/designs.js';
import { largestDifference } from '../../../test/support/naive.js';
import { randomSource } from '../../../test/support/random.js';
import { printRow, startTable } from '../../measure.js';
import { estimate, repeat } from '../repeat.js';

/** A rate needs more repetitions than a mean. */
const TESTS_PER_REPEAT = 50;
const student = (freedom) => (rows, random) => studentRows(rows, freedom, random);
/** The columns, the change to normal rows, and the reference rate. */
const DISTRIBUTIONS = {
  Normal: [2, (rows) => rows, 0.03],
  t5: [2, student(5), 0.035],
  t3: [2, student(3), 0.11],
  t2: [2, student(2), 0.35],
  Cauchy: [2, student(1), 0.89],
  'Log-normal': [2, (rows) => rows.map((row) => row.map(Math.exp)), 1],
  'Normal, 12 columns': [12, (rows) => rows, 0.02],
};

export async function ellipticity(repeats) {
  startTable('Rejections at alpha 0.05, 148 rows', ['Data', 'Reference', 'Rejected', 'Warned of heavy tails']);
  for (const [name, [size, change, reference]] of Object.entries(DISTRIBUTIONS)) {
    const figures = await estimate(TESTS_PER_REPEAT * repeats, 3, async (seed) => {
      const random = randomSource(seed);
      const { rejected, warnings } = await testEllipticity(change(chainRows(148, size, 0.5, random), random));
      return [Number(rejected > 0), Number(warnings.some(({ code }) => code === 'heavy-tails'))];
    });
    printRow([name, reference, ...figures]);
  }
}

export async function repairs(repeats) {
  const title = 'Repairs of the MAD correlations of a chain (r = 0.5), 50 rows and 50 columns';
  startTable(title, ['Repair', 'Reference change', 'Largest change', 'Largest error', 'Frobenius error']);
  const truth = autoregressive(50, 0.5).flat();
  for (const [repair, reference] of [['none'], ['clip', 0.374], ['nearest'], ['max-norm', 0.109], ['sparse']]) {
    const figures = await repeat(repeats, async (seed) => {
      const rows = chainRows(50, 50, 0.5, randomSource(seed));
      const result = await latentCorrelation(rows, { correlation: 'gmad', quantile: 0.5, repair, shrink: 0 });
      const errors = truth.map((entry, at) => result.correlation.data[at] - entry);
      return [result.repair.largestChange, largestDifference(result.correlation, truth), Math.hypot(...errors)];
    });
    printRow([repair, reference ?? '', ...figures]);
  }
}
