import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  kktResidual,
  leastEigenvalue,
  logDeterminant,
  randomSymmetric,
  sampleCorrelation,
  sum,
} from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

export function testSolver({ withEngine, by }, solverName) {
  const tolerance = by(1e-6, 1e-4);
  // The proximal solver is dense, and here it may run in software.
  const size = (large, small = 20) => (solverName === 'proximal' ? small : large);

  const withSolver = (rows, { weights, ...options }, work) =>
    withEngine(async (engine) => {
      const defaults = { penalizeDiagonal: false, tolerance, maxIterations: 2000, solver: solverName };
      const matrices = { matrix: await engine.put(rows), weights: weights ? await engine.put(weights) : null };
      return work(engine.precisionSolver({ ...defaults, ...matrices, ...options }), engine);
    });

  function dense({ diagonal, sources, targets, values }) {
    const rows = times(diagonal.length, (j) => times(diagonal.length, (k) => (j === k ? diagonal[j] : 0)));
    values.forEach((value, e) => (rows[sources[e]][targets[e]] = rows[targets[e]][sources[e]] = value));
    return rows;
  }

  /** The fit is optimal, and all that it reports about itself is true. */
  function expectOptimal(rows, fit, penalty) {
    const precision = dense(fit);
    expect(fit.residual).toBeLessThanOrEqual(tolerance);
    expect(fit.residual).toBeCloseTo(kktResidual(rows, precision, penalty), 8);
    expect(fit.logDeterminant).toBeCloseTo(logDeterminant(precision), 7);
    expect(fit.trace).toBeCloseTo(sum(precision.flatMap((row, j) => row.map((entry, k) => entry * rows[j][k]))), 7);
  }

  const offDiagonal = (lambda) => (j, k) => (j === k ? 0 : lambda);

  test.each([
    ['a long table', sampleCorrelation(size(40), 500, 1), [0.9, 0.6, 0.3, 0.1, 0.01, 0]],
    ['more columns than rows', sampleCorrelation(size(130), size(20, 12), 2), [0.8, 0.5, 0.2, 0.05]],
    ['a strong factor', sampleCorrelation(size(100), 200, 3, 3), [0.9, 0.5]],
    ['many components', sampleCorrelation(size(200, 60), 400, 4, 0), [0.63, 0.6, 0.55, 0.2]],
    ['penalties in any order', sampleCorrelation(size(50), 60, 5), [0.05, 0.7, 0.2, 2, 0.1]],
    ['an indefinite matrix', randomSymmetric(size(40), 6, 0.5), [0.4, 0.3, 0.25]],
  ])('the path is optimal for %s', (_, rows, lambdas) =>
    withSolver(rows, {}, async (solver, engine) => {
      for (const lambda of lambdas) expectOptimal(rows, await solver.solve(lambda), offDiagonal(lambda));
      expect(engine.warnings()).toEqual([]);
    }),
  );

  // The proximal solver crawls here, and coordinate descent may have to finish.
  test('a small penalty under a strong factor gives the optimum', () => {
    const rows = sampleCorrelation(size(100, 12), 200, 3, 3);
    return withSolver(rows, { maxIterations: by(2000, 100) }, async (solver) =>
      expectOptimal(rows, await solver.solve(0.05), offDiagonal(0.05)),
    );
  });

  test('weights, forced zeros and the diagonal penalty are honoured', async () => {
    const cases = fc.record({
      width: fc.integer({ min: 2, max: size(25, 12) }),
      seed: fc.nat(1e6),
      lambda: fc.constantFrom(0, 0.02, 0.1, 0.4),
      penalizeDiagonal: fc.boolean(),
    });
    const property = fc.asyncProperty(cases, ({ width, seed, lambda, penalizeDiagonal }) => {
      const rows = sampleCorrelation(width, 40, seed);
      const weight = (entry) => (entry < -0.7 ? Infinity : Math.max(0, 2 * entry + 1));
      const weights = randomSymmetric(width, seed, 1).map((row) => row.map(weight));
      const penalty = (j, k) =>
        j === k && !penalizeDiagonal ? 0 : weights[j][k] === Infinity ? Infinity : lambda * weights[j][k];
      return withSolver(rows, { weights, penalizeDiagonal }, async (solver, engine) => {
        expectOptimal(rows, await solver.solve(lambda), penalty);
        expect(engine.warnings()).toEqual([]);
      });
    });
    await fc.assert(property, { seed: 3, numRuns: size(60, 8) });
  });

  test('a refit matches the matrix on the graph and is zero off it', () => {
    const rows = sampleCorrelation(size(80), 100, 7);
    const random = randomSource(7);
    return withSolver(rows, {}, async (solver, engine) => {
      for (const density of [0.01, 0.3, 0.05, 0, 1]) {
        const edges = times(size(80), (j) => times(size(80), (k) => [j, k]))
          .flat()
          .filter(([j, k]) => j < k && random.uniform() < density);
        const graph = { sources: Int32Array.from(edges, ([j]) => j), targets: Int32Array.from(edges, ([, k]) => k) };
        const fit = await solver.refit(graph);
        expect({ sources: fit.sources, targets: fit.targets }).toEqual(graph);
        const precision = dense(fit);
        expectOptimal(rows, fit, (j, k) => (precision[j][k] === 0 ? Infinity : 0));
      }
      expect(engine.warnings()).toEqual([]);
    });
  });

  test('a likelihood without a maximum gives null, and the solver goes on', () => {
    const rows = randomSymmetric(size(30), 9, 1);
    return withSolver(rows, {}, async (solver) => {
      expect(await solver.solve(0.01)).toBeNull();
      expectOptimal(rows, await solver.solve(0.7), offDiagonal(0.7));
    });
  });

  test('a singular matrix has no unpenalised estimate, although the residual falls', () =>
    withSolver(sampleCorrelation(8, 5, 11), {}, async (solver) => expect(await solver.solve(0)).toBeNull()));

  test('a tolerance that the first solver cannot reach is met all the same, with a warning', () => {
    const rows = sampleCorrelation(12, 50, 12);
    return withSolver(
      rows,
      { tolerance: 1e-11, maxIterations: by(solverName === 'proximal' ? 20 : 100, 1000) },
      async (solver, engine) => {
        expect(kktResidual(rows, dense(await solver.solve(0.05)), offDiagonal(0.05))).toBeLessThan(1e-11);
        expect(engine.warnings().map(({ code }) => code)).toEqual(solverName === 'proximal' ? ['finished-on-cpu'] : []);
      },
    );
  });

  test('a fit that runs out of iterations is positive definite and reports its true residual', () => {
    const rows = sampleCorrelation(size(60), 15, 10, 3);
    return withSolver(rows, { maxIterations: 3 }, async (solver) => {
      const fit = await solver.solve(0.02);
      expect(leastEigenvalue(dense(fit))).toBeGreaterThan(0);
      expect(fit.residual).toBeGreaterThan(1e-3);
      expect(fit.residual).toBeCloseTo(kktResidual(rows, dense(fit), offDiagonal(0.02)), 8);
    });
  });
}
