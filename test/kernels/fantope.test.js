import { expect, test } from 'vitest';
import { FantopeSolver } from '../../kernels/fantope.js';
import { square } from '../support/designs.js';
import { withEngine } from '../support/engine.js';
import { eigen, sum } from '../support/naive.js';
import { randomSource } from '../support/random.js';

const LIMITS = { tolerance: 1e-6, steps: 5000, isRough: false };
const solve = (rows, trace, penalty) =>
  withEngine(({ host }) =>
    new FantopeSolver(host, Float64Array.from(rows.flat()), trace).solve(penalty, LIMITS, async () => {}),
  );
const groupOf = (j) => Math.floor(j / 5);

// With 40 columns it follows a few eigenvectors, and with 12 it finds them all.
test.each([12, 40])(
  'among %d columns, noise under the penalty leaves the exact projection on two groups',
  async (size) => {
    const { uniform } = randomSource(1);
    const noise = square(size, () => 0.3 * (2 * uniform() - 1));
    const isInGroup = (j, k) => groupOf(j) === groupOf(k) && j < 10;
    const rows = square(size, (j, k) =>
      j === k ? 1 : isInGroup(j, k) ? [0.9, 0.7][groupOf(j)] : noise[Math.min(j, k)][Math.max(j, k)],
    );
    const { sparse, converged } = await solve(rows, 2, 0.31);
    expect(converged).toBe(true);
    square(size, (j, k) => expect(sparse[j * size + k]).toBeCloseTo(isInGroup(j, k) ? 0.2 : 0, 5));
  },
);

test('on an indefinite matrix, it is feasible and meets the bound of duality', async () => {
  const [size, trace, penalty] = [40, 2, 0.15];
  const { normal } = randomSource(2);
  const noise = square(size, () => 0.2 * normal());
  const rows = square(size, (j, k) =>
    j === k ? 1 : noise[Math.min(j, k)][Math.max(j, k)] + (j < 8 && k < 8 ? 0.4 : 0),
  );
  expect(Math.min(...eigen(rows).realEigenvalues)).toBeLessThan(0);
  const { fit, dual } = await withEngine(async ({ host }) => {
    const solver = new FantopeSolver(host, Float64Array.from(rows.flat()), trace);
    return { fit: await solver.solve(penalty, { ...LIMITS, tolerance: 1e-5 }, async () => {}), dual: solver.dual };
  });
  const solution = square(size, (j, k) => fit.sparse[j * size + k]);
  const values = eigen(solution).realEigenvalues;
  expect(sum(values)).toBeCloseTo(trace, 4);
  expect(values.filter((value) => value < -1e-4 || value > 1 + 1e-4)).toEqual([]);
  // Any matrix within the penalty gives an upper bound.
  const within = (j, k) => (j === k ? 0 : Math.max(-penalty, Math.min(penalty, dual[j * size + k])));
  const bound = sum(eigen(square(size, (j, k) => rows[j][k] - within(j, k))).realEigenvalues.slice(-trace));
  const gains = square(
    size,
    (j, k) => rows[j][k] * solution[j][k] - (j === k ? 0 : penalty * Math.abs(solution[j][k])),
  );
  expect(sum(gains.flat())).toBeCloseTo(bound, 3);
});
