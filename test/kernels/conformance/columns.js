import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { autoregressive, dot, square } from '../../support/designs.js';
import { sampleCorrelation } from '../../support/naive.js';
import { times } from '../../support/random.js';

function toRows({ sources, targets, forward, backward, diagonal }) {
  const rows = square(diagonal.length, (j, k) => (j === k ? diagonal[j] : 0));
  sources.forEach((j, e) => ([rows[j][targets[e]], rows[targets[e]][j]] = [forward[e], backward[e]]));
  return rows;
}

function lassoViolation(matrix, b, j, bounds) {
  const violations = matrix.map((row, k) => {
    const slope = matrix[j][k] - dot(row, b);
    if (k === j) return Math.abs(b[k]);
    return b[k] === 0 ? Math.abs(slope) - bounds[k] : Math.abs(slope - Math.sign(b[k]) * bounds[k]);
  });
  return Math.max(...violations);
}

/** A feasible b is optimal if the dual that its tight constraints give is feasible too, and has the same value. */
function dantzigViolation(matrix, b, j, bounds) {
  const places = times(b.length, (k) => k).filter((k) => bounds[k] < Infinity);
  const excess = (k) => Math.abs(Number(k === j) - dot(matrix[k], b)) - bounds[k];
  const support = places.filter((k) => b[k] !== 0);
  const tight = places.filter((k) => excess(k) > -1e-9);
  const block = new Matrix(support.map((s) => tight.map((a) => matrix[s][a])));
  const dual = solve(block, Matrix.columnVector(support.map((s) => Math.sign(b[s]))), true).to1DArray();
  const value = tight.reduce(
    (sum, a, place) => sum + Number(a === j) * dual[place] - bounds[a] * Math.abs(dual[place]),
    0,
  );
  const pulls = places.map((k) =>
    dot(
      dual,
      tight.map((a) => matrix[k][a]),
    ),
  );
  const norm = b.reduce((sum, entry) => sum + Math.abs(entry), 0);
  return Math.max(...places.map(excess), ...pulls.map((pull) => Math.abs(pull) - 1), Math.abs(norm - value));
}

const VIOLATIONS = { lasso: lassoViolation, dantzig: dantzigViolation };

export function testColumns({ withEngine, by }) {
  const open = async (engine, kind, matrix, weights = null) =>
    engine.columnSolver({
      kind,
      matrix: await engine.put(matrix),
      weights: weights && (await engine.put(weights)),
      tolerance: by(1e-9, 1e-4),
      maxIterations: by(1000, 200),
    });

  test.each(['lasso', 'dantzig'])('%s is optimal for penalties in any order, also with weights', (kind) =>
    withEngine(async (engine) => {
      const size = by(30, 6);
      const matrix = sampleCorrelation(size, by(40, 60), 3);
      const uneven = square(size, (j, k) => [1, Infinity, 2, 0.5, 0][(j * k + j + k) % 5]);
      for (const weights of by([null, uneven], [uneven])) {
        const solver = await open(engine, kind, matrix, weights);
        for (const lambda of by([0.4, 0.1, 0.01, 0.25], [0.2])) {
          const rows = toRows(await solver.solve(lambda));
          rows.forEach((b, j) => {
            const bounds = times(size, (k) => (j === k ? lambda : lambda * (weights?.[j][k] ?? 1)));
            expect(VIOLATIONS[kind](matrix, b, j, bounds)).toBeLessThan(by(1e-7, 1e-4));
            expect(b.filter((entry, k) => entry !== 0 && bounds[k] === Infinity)).toEqual([]);
          });
        }
      }
    }),
  );

  if (by(false, true))
    return test.each(['lasso', 'dantzig'])('the device solves an easy %s by itself', (kind) =>
      withEngine(async (engine) => {
        const solver = await open(engine, kind, sampleCorrelation(5, 200, 1));
        expect((await solver.solve(0.2)).sources.length).toBeGreaterThan(3);
        expect([solver.device, engine.warnings()]).toEqual([engine.device, []]);
      }),
    );

  test('without a penalty, dantzig inverts a matrix that is full of ties', () =>
    withEngine(async (engine) => {
      for (const matrix of [autoregressive(12, 0.5), square(12, (j, k) => (j === k ? 1 : 0.5))]) {
        const product = new Matrix(toRows(await (await open(engine, 'dantzig', matrix)).solve(0))).mmul(
          new Matrix(matrix),
        );
        expect(product.sub(Matrix.eye(12)).abs().max()).toBeLessThan(1e-9);
      }
    }));

  test('a problem without a solution gives null, and the solver goes on', () =>
    withEngine(async (engine) => {
      const indefinite = square(5, (j, k) => (j === k ? 1 : -0.9));
      const singular = square(3, (j, k) => (j === k ? 1 : -0.5));
      for (const solver of [await open(engine, 'lasso', indefinite), await open(engine, 'dantzig', singular)]) {
        expect(await solver.solve(0.05)).toBeNull();
        expect((await solver.solve(0.95)).sources).toHaveLength(0);
      }
    }));
}
