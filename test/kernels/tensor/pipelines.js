// The library's functions on a tensor device, against the cpu device.
import { expect, test } from 'vitest';
import * as sklar from '../../../src/index.js';
import { largestDifference } from '../../support/naive.js';
import { mean, survey, withHoles } from '../../support/tables.js';

const { table } = await sklar.simulate({ n: 90, p: 14, holes: 0.1, strength: 0.95 });
const long = (await sklar.simulate({ n: 400, p: 8, strength: 0.7 })).table;
const wide = (await sklar.simulate({ n: 16, p: 24 })).table;

const pairsOf = ({ edges }) => edges.map(({ source, target }) => `${source} ${target}`).toSorted();
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

export function testPipelines(device) {
  async function onBoth(call) {
    const [expected, actual] = [await call({ device: 'cpu' }), await call({ device })];
    expect(actual.run.device).toBe(device);
    return { expected, actual };
  }

  test.each(['latent', 'pearson', 'spearman', 'normal-scores'])('%s correlations', async (correlation) => {
    const { expected, actual } = await onBoth((run) => sklar.latentCorrelation(table, { ...run, correlation }));
    expect(largestDifference(actual.correlation, expected.correlation)).toBeLessThan(2e-5);
    expect(actual.tau?.data).toEqual(expected.tau?.data);
    expect(actual.columns).toEqual(expected.columns);
    expect(codesOf(actual)).toEqual(codesOf(expected));
  });

  test.each(['clip', 'nearest', 'none'])('the repair %s of a wide table', async (repair) => {
    const { expected, actual } = await onBoth((run) => sklar.latentCorrelation(wide, { ...run, repair }));
    expect(largestDifference(actual.correlation, expected.correlation)).toBeLessThan(1e-4);
    expect(actual.repair.leastEigenvalue).toBeCloseTo(expected.repair.leastEigenvalue, 4);
    expect(codesOf(actual)).toEqual(codesOf(expected));
  });

  test.each([{}, { select: 'ebic' }, { select: 'cv', folds: 2 }])('the graph for %j', async (options) => {
    const { expected, actual } = await onBoth((run) => sklar.fitGraph(long, { ...run, ...options, pathLength: 4 }));
    expect(expected.edges.length).toBeGreaterThan(5);
    expect(pairsOf(actual)).toEqual(pairsOf(expected));
    expect(largestDifference(actual.precision, expected.precision)).toBeLessThan(2e-3);
  });

  test.each([{ shrink: 0.05 }, { rank: 1 }])('intervals and class probabilities for %j', async (options) => {
    const { masked } = withHoles(survey(40, 1), 0.15, 1);
    const { expected, actual } = await onBoth(async (run) =>
      (await sklar.fitImputer(masked, { ...run, ...options, maxIterations: 4 })).intervals(masked, run),
    );
    expect(mean(actual.cells.map(({ value }, k) => value === expected.cells[k].value))).toBeGreaterThan(0.9);
    const chancesOf = ({ cells }) => cells.flatMap(({ probabilities }) => Object.values(probabilities ?? {}));
    expect(largestDifference(chancesOf(actual), chancesOf(expected))).toBeLessThan(0.01);
  });

  test.each(['linear', 'monte-carlo'])('a classifier and its %s rule', async (rule) => {
    const { masked } = withHoles(survey(60, 1), 0.1, 1);
    const options = { target: 'smokes', drop: ['colour'], lambda: 0.05, folds: 3 };
    const { expected, actual } = await onBoth(async (run) =>
      (await sklar.fitClassifier(masked, { ...run, ...options })).predict(masked, { ...run, rule }),
    );
    expect(largestDifference(actual.probabilities, expected.probabilities)).toBeLessThan(0.005);
  });

  test.each([
    [
      'fitRegression',
      sklar.fitRegression,
      { target: 'height', method: 'scout', covariancePenalty: 'lasso', covarianceLambda: 0.2 },
    ],
    ['fitComponents', sklar.fitComponents, { nonzeros: 3 }],
    ['fitCanonical', sklar.fitCanonical, { left: ['height', 'grade'] }],
  ])('the held-out error of %s', async (_name, fit, options) => {
    const data = survey(60, 1);
    const { expected, actual } = await onBoth((run) => fit(data, { ...run, ...options, drop: ['colour'], folds: 3 }));
    expect(actual.validation.error).toBeCloseTo(expected.validation.error, 2);
  });

  test('coordinate descent can be asked for', async () => {
    const { expected, actual } = await onBoth((run) =>
      sklar.fitGraph(table, { ...run, lambda: 0.2, solver: 'coordinate' }),
    );
    expect(actual.iterations).toBe(expected.iterations);
    expect(pairsOf(actual)).toEqual(pairsOf(expected));
  });

  test('a table is described alike, and simulated from the same model', async () => {
    const described = await onBoth((run) => sklar.describeTable(table, run));
    expect(described.actual.columns).toEqual(described.expected.columns);
    const { expected, actual } = await onBoth((run) => sklar.simulate({ ...run, n: 20, p: 9, graph: 'hub' }));
    expect(largestDifference(actual.correlation, expected.correlation)).toBeLessThan(1e-5);
  });

  test('rounding does not give a singular matrix a precision', async () => {
    for (let seed = 1; seed <= 4; seed++) {
      const records = (await sklar.simulate({ n: 100, p: 3, margins: 'normal', seed })).table.toRecords();
      const data = records.map((record) => ({ ...record, total: record.V1 + record.V2 }));
      const options = { device, correlation: 'pearson', repair: 'none', lambda: 0, solver: 'coordinate' };
      const fit = await sklar.fitGraph(data, options).catch((error) => error);
      expect(fit instanceof sklar.SklarError || !fit.converged).toBe(true);
    }
  });

  test('calls that overlap give what they give alone', async () => {
    const calls = [
      () => sklar.fitGraph(table, { device, lambda: 0.3 }),
      () => sklar.latentCorrelation(wide, { device }),
      () => sklar.latentCorrelation(table, { device: 'cpu' }),
      () => sklar.latentCorrelation(table, { device, correlation: 'pearson' }),
    ];
    const together = await Promise.all(calls.map((call) => call()));
    for (const [i, call] of calls.entries()) expect(JSON.stringify(together[i])).toBe(JSON.stringify(await call()));
  });
}
