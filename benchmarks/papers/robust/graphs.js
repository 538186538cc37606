// Graphs from contaminated data.
import { fitGraph, graphicalLasso, latentCorrelation, scoreRecovery, simulate } from 'sklar';
import { corruptCells, corruptRows, studentRows } from '../../../test/support/contamination.js';
import { randomSource } from '../../../test/support/random.js';
import { printRow, startTable } from '../../measure.js';
import { estimate } from '../repeat.js';

const LAMBDAS = [0.45, 0.38, 0.32, 0.28, 0.25, 0.22, 0.2, 0.18, 0.16];
const FALSE_POSITIVE_RATE = 0.005;
const DAMAGES = {
  Normal: (rows) => rows,
  t3: (rows, random) => studentRows(rows, 3, random),
  '5% of cells at ±8': (rows, random) => corruptCells(rows, 0.05, 8, 0.5, random),
  '20% of rows wild': (rows, random) => corruptRows(rows, 0.2, 20, random),
  'Log-normal': (rows) => rows.map((row) => row.map(Math.exp)),
};

const rowsOf = ({ table }) => table.toRecords().map(Object.values);

/** One point of the ROC curve of the graphical lasso, between the two penalties around it. */
async function recallOf(rows, truth, options) {
  const { correlation } = await latentCorrelation(rows, options);
  const allowed = FALSE_POSITIVE_RATE * ((correlation.rows * (correlation.rows - 1)) / 2 - truth.edges.length);
  let earlier = { recall: 0, wrong: 0 };
  for (const lambda of LAMBDAS) {
    const [fit] = await graphicalLasso(correlation, { lambdas: [lambda] });
    const { recall } = scoreRecovery(fit, truth);
    const wrong = fit.edges.length - recall * truth.edges.length;
    if (wrong > allowed)
      return earlier.recall + ((recall - earlier.recall) * (allowed - earlier.wrong)) / (wrong - earlier.wrong);
    earlier = { recall, wrong };
  }
  throw new Error('The penalties do not reach the false positive rate.');
}

/** Liu (2016), chapter 3, whose curves are level on clean data, and otherwise put ranks first and Pearson last. */
export async function cells(repeats) {
  const names = ['pearson', 'trimmed', 'spearman', 'gmad', 'gqne'];
  startTable('Edges found at a false positive rate of 0.005, 200 rows and 400 columns', ['Corrupted', ...names]);
  for (const [share, size] of [
    [0, 0],
    [0.01, 6],
    [0.01, 8],
    [0.02, 6],
  ]) {
    const figures = await estimate(repeats, 2, async (seed) => {
      const truth = await simulate({
        graph: 'random',
        degree: 4,
        n: 200,
        p: 400,
        margins: 'normal',
        strength: 0.9,
        seed,
      });
      const rows = corruptCells(rowsOf(truth), share, size, 0.5, randomSource(seed));
      const recalls = [];
      for (const correlation of names) {
        const trim = correlation === 'trimmed' ? Math.max(0.001, 2 * share) : undefined;
        recalls.push(await recallOf(rows, truth, { correlation, trim }));
      }
      return recalls;
    });
    printRow([share > 0 ? `${100 * share}% at ±${size}` : 'None', ...figures]);
  }
}

export async function recovery(repeats) {
  const names = ['pearson', 'latent', 'gmad', 'gqne', 'trimmed'];
  startTable('F1 of the default graph for a chain, 300 rows and 40 columns', ['Data', ...names]);
  for (const [name, damage] of Object.entries(DAMAGES)) {
    const figures = await estimate(repeats, 2, async (seed) => {
      const truth = await simulate({ n: 300, p: 40, margins: 'normal', seed });
      const rows = damage(rowsOf(truth), randomSource(seed));
      const scores = [];
      for (const correlation of names) scores.push(scoreRecovery(await fitGraph(rows, { correlation }), truth).f1);
      return scores;
    });
    printRow([name, ...figures]);
  }
}
