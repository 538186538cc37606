// The predictors and the count copula beside their peers in R, and all the models on larger tables.
import { fitCanonical, fitClassifier, fitComponents, fitCountCopula, fitRegression, simulate } from 'sklar';
import { openEngine } from '../dist/kernels/devices.js';
import { autoregressive, chainRows, dot, poissonCounts, zeroInflated } from '../test/support/designs.js';
import { randomSource, times } from '../test/support/random.js';
import { mean, sliceRows } from '../test/support/tables.js';
import { bestOf, figure, printRow, saveRows, secondsInR, startTable } from './measure.js';

const PATH_LENGTH = 100;
const PATH_TURNS = 10;

function compare(name, ours, theirs) {
  printRow([name, figure(ours), theirs ? figure(theirs) : 'not installed', theirs ? figure(ours / theirs) : '']);
}

const bestInR = (...job) => Math.min(...times(3, () => secondsInR(...job)));
const rowsOf = (columns) =>
  Object.values(columns)[0].map((_, row) => Object.values(columns).map((cells) => cells[row]));

async function classifier(name, zeros) {
  const table = zeroInflated({ n: 450, p: 300, zeros }, randomSource(1));
  const [training, test] = [sliceRows(table, 0, 150), sliceRows(table, 150)];
  const [ours] = await bestOf(3, async () => (await fitClassifier(training, { target: 'y' })).predict(test));
  const sixMatrices = 'for (fold in 0:5) cor.fk(X[(1:150 %% 5) + 1 != fold, ])';
  compare(
    `SEDA, ${name}, beside cor.fk`,
    ours,
    bestInR(['pcaPP'], saveRows('classes.csv', rowsOf(training)), sixMatrices),
  );
}

function standardise(cells) {
  const centre = mean(cells);
  const spread = Math.sqrt(mean(cells.map((cell) => (cell - centre) ** 2)));
  return cells.map((cell) => (cell - centre) / spread);
}

/** glmnet starts from the rows, and our path from a matrix, so we time it with and without the product between them. */
async function lassoPath(n, p) {
  const random = randomSource(1);
  const rows = chainRows(n, p, 0.7, random).map((row) => [...row, mean(row.slice(0, 15)) + 0.2 * random.normal()]);
  const columns = rows[0].map((_, j) => standardise(rows.map((row) => row[j])));
  const scaledRows = rowsOf(columns);
  const [left, right] = [columns.slice(0, p), scaledRows.map((row) => row.slice(0, p))].map((parts) =>
    Float64Array.from(parts.flat(), (cell) => cell / Math.sqrt(n)),
  );
  const target = Float64Array.from(columns.slice(0, p), (column) => dot(column, columns[p]) / n);
  const largest = Math.max(...target.map(Math.abs));
  const lambdas = times(PATH_LENGTH, (k) => largest * 0.01 ** (k / (PATH_LENGTH - 1)));
  const engine = await openEngine('cpu', { onTick: () => {} });
  const { host } = engine;
  const multiply = () => host.multiply(left, right, n);
  const solve = (matrix) => host.withGram(matrix, (gram) => gram.lassoPath(target, lambdas));
  const [fromRows] = await bestOf(2 * PATH_TURNS, async () => solve(await multiply()));
  const matrix = await multiply();
  const [fromMatrix] = await bestOf(2 * PATH_TURNS, () => solve(matrix));
  engine.close();
  const call = `glmnet(x, y, lambda = ${largest} * 0.01^(0:99 / 99), standardize = FALSE, intercept = FALSE)`;
  const job = `{ x <- X[, 1:${p}]; y <- X[, ${p + 1}]; for (turn in 1:${PATH_TURNS}) ${call} }`;
  const theirs = bestInR(['glmnet'], saveRows('lasso.csv', scaledRows), job) / PATH_TURNS;
  compare(`Lasso path, ${n} x ${p}, beside glmnet`, fromMatrix, theirs);
  compare('The same with the product', fromRows, theirs);
}

async function sizes() {
  startTable('Sizes', ['Job', 'Seconds']);
  const time = async (name, job) => printRow([name, figure((await bestOf(1, job))[0])]);
  for (const size of [4, 10]) {
    const counts = poissonCounts(
      500,
      times(size, (j) => [0.6, 2, 4, 0.8][j % 4]),
      autoregressive(size, -0.6),
      randomSource(1),
    );
    await time(`Poisson copula, 500 x ${size}`, () => fitCountCopula(counts));
  }
  const draw = async (n, p) => (await simulate({ n, p })).table;
  const [long, wide, widest] = [
    await draw(100_000, 20),
    await draw(200, 1000),
    zeroInflated({ n: 200, p: 20_000, zeros: [0.1, 0.5] }, randomSource(1)),
  ];
  await time('Regression, 100,000 x 20', () => fitRegression(long, { target: 'V1' }));
  await time('SEDA, 200 x 20,000', () => fitClassifier(widest, { target: 'y' }));
  await time('Two components, 200 x 1,000', () => fitComponents(wide));
  await time('A canonical pair, 200 x 1,000', () =>
    fitCanonical(wide, { left: wide.names.filter((_, j) => j % 2 === 0) }),
  );
}

startTable('Beside R', ['Job', 'sklar (s)', 'Peer (s)', 'Share']);
await classifier('no zeros', [0, 0]);
await classifier('50-80% zeros', [0.5, 0.8]);
for (const [n, p] of [
  [150, 300],
  [1000, 500],
  [200, 1000],
])
  await lassoPath(n, p);
await sizes();
