import { describe, expect, test } from 'vitest';
import { SCATTERS, estimateScatter } from '../../pipelines/correlation/scatter.js';
import { runJob } from '../../pipelines/job.js';
import { fitGraph, latentCorrelation, scoreRecovery } from '../../src/index.js';
import { corruptCells } from '../support/contamination.js';
import { autoregressive, chainRows, toColumns } from '../support/designs.js';
import { largestDifference, leastEigenvalue } from '../support/naive.js';
import { randomSource, times } from '../support/random.js';

const warningOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code);
const chain = (n, p, r = 0.6) => chainRows(n, p, r, randomSource(1));
const corrupted = (rows, share) => corruptCells(rows, share, 8, 0.5, randomSource(2));

describe.each(['gmad', 'gqne', 'trimmed'])('%s', (correlation) => {
  test('withstands corrupted cells, where Pearson does not', async () => {
    const rows = corrupted(chain(600, 8), 0.04);
    const errorOf = async (options) =>
      largestDifference((await latentCorrelation(rows, options)).correlation, autoregressive(8, 0.6));
    expect(await errorOf({ correlation })).toBeLessThan(0.2);
    expect(await errorOf({ correlation: 'pearson' })).toBeGreaterThan(0.4);
    const edges = times(7, (j) => [`V${j + 1}`, `V${j + 2}`]);
    expect(scoreRecovery(await fitGraph(rows, { correlation }), edges).f1).toBe(1);
  });

  test('leaves skewed and coarse noise empty, and says which columns do not suit it', async () => {
    const shapes = [Math.exp, (z) => Math.round(1.5 * z), (z) => Math.floor(Math.exp(0.7 * z + 0.5))];
    const graph = await fitGraph(
      chain(1500, 9, 0).map((row) => row.map((z, j) => shapes[j % 3](z))),
      { correlation },
    );
    expect(graph.edges).toEqual([]);
    expect(warningOf(graph, 'tied-columns').columns).toEqual(['V2', 'V3', 'V5', 'V6', 'V8', 'V9']);
    // Distances between rows are symmetric whatever the margin.
    expect(warningOf(graph, 'skewed-columns')?.columns).toEqual(
      correlation === 'gqne' ? undefined : ['V1', 'V4', 'V7'],
    );
  });

  test('names a column without a scale, which gets no correlation and no edge', async () => {
    const rows = chain(100, 3, 0.8);
    const data = { ...toColumns(rows), rare: rows.map(([z]) => Number(z > 1.6)) };
    const options = { correlation, trim: correlation === 'trimmed' ? 0.1 : undefined };
    const result = await latentCorrelation(data, options);
    expect(warningOf(result, 'zero-scale').columns).toEqual(['rare']);
    expect([result.scales[3], ...result.correlation.getRow(3).map(Math.abs)]).toEqual([0, 0, 0, 0, 1]);
    const { edges } = await fitGraph(data, { ...options, select: 'cv', folds: 3 });
    expect(new Set(edges.flatMap(({ source, target }) => [source, target]))).toEqual(new Set(['V1', 'V2', 'V3']));
  });

  test('follows a change of units, and treats an infinite cell as a far one', async () => {
    const rows = chain(60, 3);
    const estimate = (unit, far) =>
      latentCorrelation([...rows.map(([x, y, z]) => [x, y * unit, z]), [far, 0, 1], [1, unit, 0]], {
        correlation,
        quantile: correlation === 'trimmed' ? undefined : 0.5,
      });
    const [plain, changed] = [await estimate(1, 1e6), await estimate(1e200, Infinity)];
    expect(largestDifference(changed.correlation, plain.correlation)).toBeLessThan(1e-9);
    expect(changed.scales[1] / plain.scales[1] / 1e200).toBeCloseTo(1, 9);
  });
});

test('the quantile is near 0.68 for normal data, and falls as cells are corrupted', async () => {
  const rows = chain(1000, 8);
  const chosen = async (data) => (await latentCorrelation(data, { correlation: 'gmad' })).quantile;
  expect(Math.abs((await chosen(rows)) - 0.68)).toBeLessThan(0.08);
  expect(await chosen(corrupted(rows, 0.2))).toBeLessThan(0.55);
});

test.each(SCATTERS)('the %s scatter estimates normal moments, and gives a flat column none', async (correlation) => {
  const rows = chain(4000, 2);
  const cells = [([x], row) => (row % 9 ? x : NaN), ([, y]) => 5 + 3 * y, () => 0.1, () => NaN];
  const columns = cells.map((cellOf) => Float64Array.from(rows, cellOf));
  const estimate = await runJob({ device: 'cpu', seed: 1 }, (job) =>
    estimateScatter(job, [...'abcd'], columns, { correlation }),
  );
  expect(largestDifference([...estimate.centres, ...estimate.scales], [0, 5, 0.1, 0, 1, 3, 0, 0])).toBeLessThan(0.15);
  expect([...estimate.scales.subarray(2), ...estimate.correlation.subarray(8)]).toEqual([0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
  expect(Math.abs(estimate.correlation[1] - 0.6)).toBeLessThan(0.04);
});

test('the max-norm repair moves entries less than the others, by about its bound', async () => {
  const repaired = (repair) => latentCorrelation(chain(20, 25), { correlation: 'gmad', repair, shrink: 0 });
  const [none, clip, nearest, best] = await Promise.all(['none', 'clip', 'nearest', 'max-norm'].map(repaired));
  expect(best.repair.largestChange).toBeCloseTo(largestDifference(best.correlation, none.correlation), 12);
  expect(best.repair.largestChange).toBeLessThan(
    0.8 * Math.min(clip.repair.largestChange, nearest.repair.largestChange),
  );
  expect(best.repair.lowerBound / best.repair.largestChange).toBeGreaterThan(0.99);
  expect(best.repair.leastEigenvalue).toBeCloseTo(none.repair.leastEigenvalue, 10);
});

test('the tuned sparse repair is definite, mostly zeros, and much nearer to a sparse truth', async () => {
  const [rows, truth] = [chain(60, 50, 0.5), autoregressive(50, 0.5)];
  const [plain, sparse] = await Promise.all(
    ['clip', 'sparse'].map((repair) => latentCorrelation(rows, { correlation: 'pearson', repair })),
  );
  const errorOf = ({ correlation }) => correlation.clone().sub(truth).norm();
  expect(errorOf(sparse)).toBeLessThan(0.7 * errorOf(plain));
  expect(sparse.correlation.data.filter((entry) => entry === 0).length).toBeGreaterThan(0.6 * 2500);
  expect(leastEigenvalue(sparse.correlation.to2DArray())).toBeGreaterThan(0.001);
  const given = await latentCorrelation(rows, {
    correlation: 'pearson',
    repair: 'sparse',
    repairLambda: sparse.repair.lambda,
  });
  expect(given.correlation).toEqual(sparse.correlation);
});

test.each([
  [{ quantile: 0.5 }, /`quantile` has no effect/],
  [{ correlation: 'gmad', trim: 0.1 }, /`trim` has no effect/],
  [{ correlation: 'gmad', quantile: 1 }, /auto or a number from 0.1 to 0.9/],
  [{ repairLambda: 0.1 }, /`repairLambda` has no effect/],
  [{ repair: 'sparse' }, /at least 15 rows.*`repairLambda`/],
  [{ repair: 'sparse', matrix: true, n: 50 }, /no rows.*`repairLambda`/],
])('%j is refused with the reason', (options, reason) =>
  expect(fitGraph(chain(12, 3), options)).rejects.toThrow(reason),
);

test('the max-norm repair states its limit before any pair is measured', async () => {
  const stages = [];
  const call = latentCorrelation(chain(3, 2001), { repair: 'max-norm', onProgress: ({ stage }) => stages.push(stage) });
  await expect(call).rejects.toMatchObject({ name: 'LimitError', message: expect.stringMatching(/at most 2000/) });
  expect(stages).not.toContain('counting concordant pairs');
});

test('trimmed drops about twice the share of wild cells, and little on clean data', async () => {
  const rows = chain(2000, 6);
  const [clean, spoilt] = [toColumns(rows), toColumns(corrupted(rows, 0.1))];
  const [little, much] = [
    await latentCorrelation(clean, { correlation: 'trimmed' }),
    await latentCorrelation(spoilt, { correlation: 'trimmed' }),
  ];
  expect(little.trim).toBeLessThan(0.02);
  expect(much.trim).toBeCloseTo(0.2, 1);
});

test.each([
  ['trimmed', 'trim'],
  ['gmad', 'quantile'],
])('the sparse repair of %s is tuned at the %s that all rows chose', async (correlation, option) => {
  const rows = corrupted(chain(100, 12), 0.05);
  const automatic = await latentCorrelation(rows, { correlation, repair: 'sparse' });
  const given = await latentCorrelation(rows, { correlation, repair: 'sparse', [option]: automatic[option] });
  expect(automatic.repair.lambda).toBe(given.repair.lambda);
});
