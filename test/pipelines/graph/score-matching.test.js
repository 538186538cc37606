import { Matrix, inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { fitGraph } from '../../../src/index.js';
import { autoregressive, chainRows, square, toColumns } from '../../support/designs.js';
import { withEngine } from '../../support/engine.js';
import { randomSource, times } from '../../support/random.js';
import {
  chainMatrix,
  fourNodes,
  normalConditionalRows,
  recovery,
  truncatedRows,
} from '../../support/score-matching.js';
import { mean } from '../../support/tables.js';

const ROW_FAMILIES = ['non-negative', 'normal-conditional'];
const RUN = { method: 'score-matching', device: 'cpu', threads: 1 };
const AS_MATRIX = { matrix: true, n: 100, repair: 'none', tolerance: 1e-10 };

const fit = (rows, options) => fitGraph(toColumns(rows), { ...RUN, ...options });
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const mapCells = (rows, change) => rows.map((row) => row.map(change));
const positiveChain = (n, size, seed) => mapCells(chainRows(n, size, 0.6, randomSource(seed)), (z) => Math.abs(z + 2));
const hide = (rows, share, random) => mapCells(rows, (cell) => (random.uniform() < share ? NaN : cell));
const edgeOf = (edges, j, k) => edges.find(({ source, target }) => source === `V${j + 1}` && target === `V${k + 1}`);

/** The loss from its definition, with the reported density differentiated row by row. */
function lossOf(rows, family, { columns, edges }) {
  const scaled = mapCells(rows, (cell, j) => (cell - columns[j].centre) / columns[j].scale);
  const losses = columns.map(({ column, linear, square: own }, j) => {
    const level = family === 'non-negative' ? mean(scaled.map((y) => y[j])) : null;
    const terms = scaled.map((y) => {
      let [slope, bend] = [linear + 2 * own * y[j], 2 * own];
      for (const { source, target, product, squares } of edges) {
        if (source !== column && target !== column) continue;
        const other = y[(source === column ? target : source).slice(1) - 1];
        slope += product * other + 2 * squares * y[j] * other ** 2;
        bend += 2 * squares * other ** 2;
      }
      const plain = slope ** 2 / 2 + bend;
      return level === null ? plain : (y[j] * plain + slope) / level;
    });
    return mean(terms);
  });
  return mean(losses) * losses.length;
}

describe('the gaussian family', () => {
  test('gives the four-node fixture, and its zero up to sqrt(2) - 1', async () => {
    const { precision } = await fit(fourNodes(0.3), { ...AS_MATRIX, lambda: 0.1 });
    [1.135366, -0.22561, -0.22561, 0].forEach((entry, k) => expect(precision.get(0, k)).toBeCloseTo(entry, 6));
    expect(precision.get(1, 2)).toBeCloseTo(0.035366, 6);
    const corner = async (r) => (await fit(fourNodes(r), { ...AS_MATRIX, lambda: 0.001 })).precision.get(0, 3);
    expect(await corner(0.41)).toBe(0);
    expect(await corner(0.42)).not.toBe(0);
  });

  test('inverts the matrix without a penalty', async () => {
    const matrix = autoregressive(8, 0.99);
    const { precision } = await fit(matrix, { ...AS_MATRIX, lambda: 0 });
    expect(Matrix.sub(precision, inverse(new Matrix(matrix))).norm()).toBeLessThan(1e-6);
  });

  test.each([1, 2, 3])('meets the optimality conditions under a common factor, with weights (%i)', async (seed) => {
    const random = randomSource(seed);
    const rows = times(80, random.normal).map((factor) => times(20, () => 2 * factor + random.normal()));
    const weights = square(20, (j, k) => (j + k === 1 ? 0 : 1 + ((j + k) % 3)));
    const lambda = 0.05 / seed;
    const result = await fit(rows, { lambda, penaltyWeights: weights, zeros: [[2, 3]], tolerance: 1e-9 });
    const { precision, correlation } = result;
    const gradient = Matrix.sub(new Matrix(correlation).mmul(precision), Matrix.eye(20));
    const violations = square(20, (j, k) => {
      const [pull, entry] = [(gradient.get(j, k) + gradient.get(k, j)) / 2, precision.get(j, k)];
      if (j * k === 6 && j + k === 5) return Math.abs(entry);
      const penalty = j === k ? 0 : lambda * weights[j][k];
      return entry === 0 ? Math.abs(pull) - penalty : Math.abs(pull + penalty * Math.sign(entry));
    });
    expect(result.edges.length).toBeGreaterThan(20);
    expect(Math.max(...violations.flat())).toBeLessThan(1e-9);
  });

  test('says when a copy rests on the shrinkage, and when a fit has not converged', async () => {
    const rows = positiveChain(200, 4, 1).map((row) => [...row, row[3]]);
    const { warnings } = await fit(rows, { lambda: 0.2 });
    expect(warnings.find(({ code }) => code === 'diagonal-multiplier').columns).toEqual(['V4', 'V5']);
    const stopped = await fit(autoregressive(8, 0.99), { ...AS_MATRIX, lambda: 0, maxIterations: 1 });
    expect([stopped.converged, codes(stopped).includes('not-converged')]).toEqual([false, true]);
  });
});

describe.each(ROW_FAMILIES)('the %s family', (family) => {
  test('reports a density that meets the optimality conditions of its loss', async () => {
    const rows = positiveChain(101, 5, 2);
    const lambda = family === 'non-negative' ? 0.1 : 0.5;
    const { density } = (await fit(rows, { family, lambda, tolerance: 1e-10, diagonalMultiplier: 1 })).details;
    expect(density.edges.length).toSatisfy((count) => count > 3 && count < 10);
    const pairs = times(5, (k) =>
      times(k, (j) => ({
        source: `V${j + 1}`,
        target: `V${k + 1}`,
        product: 0,
        squares: 0,
        ...edgeOf(density.edges, j, k),
      })),
    ).flat();
    const slopeOf = (terms, name) => {
      const lossAt = (change) => {
        const moved = (list) => list.map((each) => (each === terms ? { ...each, [name]: each[name] + change } : each));
        return lossOf(rows, family, { columns: moved(density.columns), edges: moved(pairs) });
      };
      return (lossAt(1) - lossAt(-1)) / 2;
    };
    for (const column of density.columns)
      expect(Math.hypot(slopeOf(column, 'linear'), slopeOf(column, 'square'))).toBeLessThan(1e-8);
    // A pair pays 2 lambda |K|, or 2 lambda |(A, B)|, of which the reported terms are twice.
    const [names, penalty] = family === 'non-negative' ? [['product'], 2 * lambda] : [['product', 'squares'], lambda];
    const violations = pairs.map((pair) => {
      const length = Math.hypot(pair.product, pair.squares);
      if (length === 0) return Math.hypot(...names.map((name) => slopeOf(pair, name))) - penalty;
      return Math.hypot(...names.map((name) => slopeOf(pair, name) + (penalty * pair[name]) / length));
    });
    expect(Math.max(...violations)).toBeLessThan(1e-8);
  });

  test('finds in a Gaussian chain far from zero what the likelihood finds', async () => {
    const pairsOf = ({ edges }) => edges.map(({ source, target }) => source + target).toSorted();
    for (const seed of [1, 2]) {
      const rows = mapCells(chainRows(1000, 8, 0.6, randomSource(seed)), (z) => z + 6);
      const result = await fit(rows, { family });
      expect(recovery(result.edges, chainMatrix(8, 1)).f1).toBe(1);
      expect(pairsOf(result)).toEqual(pairsOf(await fit(rows, { method: 'glasso' })));
    }
  });

  // These score the shrunken estimate, and keep weak edges beside the true ones.
  test.each(['ebic', 'cv'])('puts a chain first by %s, and leaves noise nearly empty', async (select) => {
    const { edges } = await fit(positiveChain(300, 5, 3), { family, select });
    expect(recovery(edges.slice(0, 4), chainMatrix(5, 1)).f1).toBe(1);
    const random = randomSource(3);
    const noise = times(300, () => times(6, () => Math.abs(random.normal())));
    expect((await fit(noise, { family, select })).edges.length).toBeLessThan(3);
  });

  test('leaves skewed noise with holes empty', async () => {
    const random = randomSource(4);
    const noise = (n) => times(n, () => times(20, () => Math.exp(1.5 * random.normal())));
    for (const rows of [noise(30), noise(300), hide(noise(300), 0.2, random)])
      expect((await fit(rows, { family })).edges).toEqual([]);
  });

  test('sets a copy aside, names an outlier, and bounds the loss of a sum with a multiplier', async () => {
    const rows = positiveChain(500, 5, 5);
    const withColumn = (make, options) =>
      fit(
        rows.map((row, i) => [...row, make(row, i)]),
        { family, ...options },
      );
    const named = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.columns;
    const copied = await withColumn((row) => row[2]);
    expect([recovery(copied.edges, chainMatrix(5, 1)).recall, named(copied, 'copied-column')]).toEqual([1, ['V6']]);
    expect(named(await withColumn((_, i) => (i === 9 ? 999 : i % 7)), 'outlier')).toEqual(['V6']);
    const summed = await withColumn((row) => row[0] + row[4]);
    expect(summed.details.diagonalMultiplier).toBeGreaterThan(1);
    expect(codes(summed)).toContain('diagonal-multiplier');
    expect(codes(await withColumn((row) => row[0] + row[4], { diagonalMultiplier: 1 }))).toContain('path-cut-short');
  });

  test('gives no edge to zeros, to columns never seen together, or to a binary column', async () => {
    const rows = positiveChain(600, 5, 6).map(([a, b, c, d, e], i) => [
      a,
      b,
      i % 2 ? c : NaN,
      i % 2 ? NaN : d,
      +(e > 2),
    ]);
    const result = await fit(rows, { family, lambda: 0.01, zeros: [['V1', 'V2']] });
    const found = result.edges.map(({ source, target }) => source + target);
    expect(found.toSorted()).toEqual(['V1V3', 'V1V4', 'V2V3', 'V2V4']);
    expect(codes(result)).toEqual(expect.arrayContaining(['too-few-values', 'never-together']));
  });

  test('cross-validates a column that some folds see as constant', async () => {
    const rows = positiveChain(60, 3, 12).map((row, i) => [...row, i < 2 ? i + 1 : 0]);
    const result = await fit(rows, { family, select: 'cv', pathLength: 4, pathRatio: 0.1 });
    expect(codes(result)).toContain('constant-in-fold');
    expect(result.path.map(({ score }) => Number.isFinite(score))).toEqual([true, true, true, true]);
  });

  test('does not depend on units or threads', async () => {
    const rows = hide(positiveChain(300, 12, 7), 0.1, randomSource(7));
    const { edges } = await fit(rows, { family });
    expect((await fit(rows, { family, threads: 2 })).edges).toEqual(edges);
    const rescaled = await fit(
      mapCells(rows, (cell, j) => cell * 2 ** (100 * (j - 6))),
      { family },
    );
    expect(rescaled.edges).toEqual(edges);
  });
});

describe('estimates from many rows', () => {
  const random = randomSource(8);
  const truncated = truncatedRows(30_000, chainMatrix(3, -0.4), random, { location: 0.5, thinning: 1 });

  test.each(['available-cases', 'inverse-probability'])(
    'are unbiased for a truncated Gaussian by %s',
    async (holeCorrection) => {
      const { details } = await fit(hide(truncated, 0.3, random), {
        family: 'non-negative',
        lambda: 0,
        holeCorrection,
      });
      const { columns, edges } = details.density;
      const entry = (j, k) => -edgeOf(edges, j, k).product / (columns[j].scale * columns[k].scale);
      const errors = [
        entry(0, 1) + 0.4,
        entry(1, 2) + 0.4,
        entry(0, 2),
        (-2 * columns[1].square) / columns[1].scale ** 2 - 1,
      ];
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.06);
      expect(details.holeCorrection).toBe(holeCorrection);
    },
  );

  test('find dependence through variances, which correlations miss', async () => {
    const A = chainMatrix(4, -0.5, 0);
    const rows = normalConditionalRows(6000, { A, B: chainMatrix(4, 0, -1), b: 0 }, random, { thinning: 1 });
    const { edges, details } = await fit(rows, { family: 'normal-conditional' });
    expect(recovery(edges, A).f1).toBe(1);
    const [first, second] = details.density.columns;
    expect(details.density.edges[0].squares / (2 * (first.scale * second.scale) ** 2)).toSatisfy(
      (a) => Math.abs(a + 0.5) < 0.15,
    );
    expect((await fit(rows, { correlation: 'pearson' })).edges).toEqual([]);
  });
});

test('the loss on held-out rows is that of the solver, and is unbiased with holes', () =>
  withEngine(async ({ host: { scoreMatching } }) => {
    const random = randomSource(9);
    const rows = mapCells(chainRows(20_001, 3, 0.6, random), (z) => Math.abs(z + 1) - 1);
    const model = (cells) => ({
      columns: times(3, (j) => Float64Array.from(cells, (row) => row[j])),
      weights: [[1], [1, 1], [2, 2]],
      terms: [{ own: [1], partner: [0, 1] }],
    });
    const limits = { weights: null, tolerance: 1e-9, maxIterations: 100, rows: rows.length };
    const loss = await scoreMatching.rowLoss(model(rows), 'available-cases', limits);
    const found = await loss.minimise({ lambda: 0.01, multiplier: 1, start: null });
    const total = 3 * mean(found.losses);
    expect(await scoreMatching.lossOn(model(rows), found)).toBeCloseTo(total, 9);
    expect((await scoreMatching.lossOn(model(hide(rows, 0.4, random)), found)) / total).toBeCloseTo(1, 1);

    const matrix = Float64Array.from(autoregressive(3, 0.6).flat());
    const gaussian = await scoreMatching
      .gaussianLoss(matrix, limits)
      .minimise({ lambda: 0, multiplier: 1, start: null });
    const trace = inverse(new Matrix(autoregressive(3, 0.6))).trace();
    expect(await scoreMatching.gaussianLossOn(matrix, { ...gaussian, diagonal: gaussian.own })).toBeCloseTo(
      -trace / 2,
      7,
    );
  }));

test('an edge is charged the variance of its gradient over twice its curvature', () =>
  withEngine(async ({ host: { scoreMatching } }) => {
    const rows = mapCells(chainRows(201, 2, 0.5, randomSource(13)), (z) => Math.abs(z + 1) - 1);
    const columns = times(2, (j) => Float64Array.from(rows, (row) => row[j]));
    const model = { columns, weights: times(2, () => [1, 1]), terms: [{ own: [1], partner: [0, 1] }] };
    const limits = { weights: null, tolerance: 1e-12, maxIterations: 100, rows: rows.length };
    const loss = await scoreMatching.rowLoss(model, 'available-cases', limits);
    const empty = await loss.minimise({ lambda: Infinity, multiplier: 1, start: null });
    const full = await loss.minimise({ lambda: 0, multiplier: 1, start: null });

    const over = (term) => mean(rows.map(term));
    const effect = (z, j) => (1 + z[j]) * (empty.own[2 * j] + empty.own[2 * j + 1] * z[j]) + 1;
    const gradient = (z) => effect(z, 0) * z[1] + effect(z, 1) * z[0];
    const observed = over((z) => gradient(z) ** 2) - over(gradient) ** 2;
    const alone = (j) => over((z) => effect(z, j) ** 2) * over((z) => z[1 - j] ** 2);
    const independent = alone(0) + alone(1) + 2 * over((z) => effect(z, 0) * z[0]) * over((z) => effect(z, 1) * z[1]);
    const curvature = -over(gradient) / full.values[0];
    expect((await loss.noiseGains(full))[0]).toBeCloseTo(Math.max(observed, independent) / (2 * curvature), 6);
  }));

test.each([
  ['zero-inflated', (z) => Math.max(z, 0)],
  ['log-normal', Math.exp],
])('the non-negative family finds most of a %s chain in 300 rows', async (_, shape) => {
  const { edges } = await fit(mapCells(chainRows(300, 15, 0.6, randomSource(1)), shape), { family: 'non-negative' });
  expect(recovery(edges, chainMatrix(15, 1)).f1).toBeGreaterThan(0.85);
});

test('a refit drops the multiplier that holes force on the path, unless it was given', async () => {
  const random = randomSource(4);
  const rows = hide(chainRows(1000, 20, 0.9, random), 0.2, random);
  const family = 'normal-conditional';
  const summary = (result) => [result.details.diagonalMultiplier, codes(result).includes('diagonal-multiplier')];
  expect(summary(await fit(rows, { family, lambda: 1 }))).toEqual([1.3, true]);
  const refitted = await fit(rows, { family });
  expect([recovery(refitted.edges, chainMatrix(20, 1)).f1, ...summary(refitted)]).toEqual([1, 1, false]);
  const ridged = await fit(rows, { family, diagonalMultiplier: 1.3 });
  expect(summary(ridged)).toEqual([1.3, false]);
  expect(recovery(ridged.edges, chainMatrix(20, 1)).falseEdges).toBeGreaterThan(10);
});

describe('unsuitable input', () => {
  test.each([
    {},
    { correlation: 'pearson', repair: 'none' },
    ...ROW_FAMILIES.map((family) => ({ family, diagonalMultiplier: 1 })),
  ])('an unbounded objective names a penalty that works: %o', async (options) => {
    const rows = positiveChain(10, 20, 10);
    const error = await fit(rows, { ...options, lambda: 0.01 }).catch((thrown) => thrown);
    expect(error.code).toBe('no-solution');
    const result = await fit(rows, { ...options, lambda: Number(/`lambda` of ([\d.]+)/.exec(error.message)[1]) });
    expect([result.converged, result.edges.length > 10]).toEqual([true, true]);
  });

  test.each([
    [-1, 'non-negative', /negative values in "V2"/],
    [Infinity, 'normal-conditional', /infinite values in "V2"/],
  ])('a cell of %d is named in the %s family', async (cell, family, message) => {
    const rows = positiveChain(20, 3, 11).with(0, [1, cell, 1]);
    await expect(fit(rows, { family })).rejects.toThrow(message);
  });

  test.each([
    [{ holeCorrection: 'inverse-probability' }, 'unused-option'],
    [{ family: 'non-negative', correlation: 'pearson' }, 'unused-option'],
    [{ family: 'normal-conditional', matrix: true, n: 50 }, 'needs-rows'],
  ])('%o is refused', async (options, code) => {
    await expect(fit(fourNodes(0.3), options)).rejects.toMatchObject({ code });
  });
});
