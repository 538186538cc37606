import { EigenvalueDecomposition, Matrix, determinant, inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { fitGraph } from '../../../src/index.js';
import {
  chainEdges,
  enumerate,
  gridEdges,
  ising,
  randomPotentials,
  sample,
  withHoles,
} from '../../support/categorical.js';
import { square } from '../../support/designs.js';
import { withEngine } from '../../support/engine.js';
import { largestDifference, sum } from '../../support/naive.js';
import { randomSource, times } from '../../support/random.js';

const FORMS = ['nodewise', 'glasso'];
const CYCLE = [...chainEdges(4), [0, 3]];

const fit = (data, options) => fitGraph(data, { method: 'discrete', threads: 1, ...options });
const keysOf = ({ edges }) => edges.map(({ source, target }) => `${source} ${target}`).toSorted();
const named = (edges) => edges.map(([j, k]) => `V${j + 1} V${k + 1}`).toSorted();
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const weightOf = ({ edges }, j, k) =>
  edges.find(({ source, target }) => source === `V${j + 1}` && target === `V${k + 1}`)?.weight ?? 0;
const weightsOf = (graph) => square(graph.columns.length, (j, k) => weightOf(graph, j, k));

function nominalChain(rows, seed, levels = [3, 2, 4, 3, 5, 2]) {
  const random = randomSource(seed);
  return sample(randomPotentials(levels, chainEdges(levels.length), 1, random), rows, random);
}

/** A table whose shares are exactly those of a model, since its potentials are the logarithms of whole numbers. */
function exactTable(levels, edges, factor) {
  const pair = (e, a, b) => Math.log(factor(e, a, b));
  const { states } = enumerate({ levels, edges, single: () => 0, pair });
  const copies = (state) => edges.reduce((product, [j, k], e) => product * factor(e, state[j], state[k]), 1);
  return states.flatMap((state) => times(copies(state), () => state));
}

describe('on an exact distribution', () => {
  /** Solves for the products of these sets of columns, and undoes their scaling. */
  async function solveExactly(model, sets, solve) {
    const { states, probabilities } = enumerate(model);
    const features = sets.map((set) => states.map((state) => Number(set.every((j) => state[j]))));
    const moment = (a, b) => sum(probabilities.map((share, s) => share * features[a][s] * features[b][s]));
    const means = sets.map((_, a) => moment(a, a));
    const scales = means.map((mean) => Math.sqrt(mean * (1 - mean)));
    const moments = square(sets.length, (a, b) => (moment(a, b) - means[a] * means[b]) / (scales[a] * scales[b]));
    const starts = Int32Array.from(times(sets.length + 1, (a) => a));
    const design = {
      columns: { starts, moments: Float64Array.from(moments.flat()), shared: new Float64Array(sets.length ** 2) },
      products: sets.map(() => null),
      factors: square(sets.length, (a, b) => (a === b ? Infinity : 1)).map((row) => Float64Array.from(row)),
      tolerance: 1e-11,
      maxIterations: 1e4,
    };
    const { regressions } = await withEngine((engine) => engine.host.discrete.solver(design)[solve](0));
    const slope = (a, b) => ((regressions[a].blocks.get(b)?.[0] ?? 0) * scales[a]) / scales[b];
    const gamma = (a, b) => ((a === b ? 1 : -slope(a, b)) * regressions[a].precision[0]) / scales[a] ** 2;
    return { slope, gamma };
  }
  const singles = (p) => times(p, (j) => [j]);
  const example = (edges) => ({
    levels: [2, 2, 2, 2],
    edges,
    single: (_j, a) => 0.1 * a,
    pair: (_e, a, b) => 2 * a * b,
  });
  const expectNear = (entry, expected) => {
    for (const [a, b, value] of expected)
      expect(Math.abs(entry(a, b) - value)).toBeLessThan(6e-5 * (1 + Math.abs(value)));
  };

  test.each(FORMS)("the %s solver gives the inverses of Loh and Wainwright's first example", async (form) => {
    const chain = await solveExactly(example(chainEdges(4)), singles(4), form);
    // prettier-ignore
    expectNear(chain.gamma, [[0, 0, 9.798], [1, 1, 34.3025], [0, 1, -3.5853], [1, 2, -4.7738], [0, 2, 0], [0, 3, 0]]);
    const cycle = await solveExactly(example(CYCLE), singles(4), form);
    // prettier-ignore
    expectNear(cycle.gamma, [[0, 0, 51.3746], [0, 1, -5.373], [0, 2, -0.1663]]);
    const { gamma } = await solveExactly(example(CYCLE), [...singles(4), [0, 2]], form);
    // prettier-ignore
    expectNear(gamma, [
      [1, 3, 0], [0, 0, 1145.241], [1, 1, 51.5409], [0, 2, 1093.7],
      [0, 1, -18.8601], [0, 4, -1141.741], [1, 4, 14.0773], [4, 4, 1191.71],
    ]);
  });

  test('products of its neighbours cut a column of a grid off from the rest', async () => {
    const grid = ising(9, gridEdges(3));
    expect((await solveExactly(grid, singles(9), 'nodewise')).slope(0, 4)).toBeCloseTo(0.00049, 5);
    const corner = await solveExactly(grid, [...singles(9), [1, 3]], 'nodewise');
    const ofCorner = [0.28089, 0, 0.28089, 0, 0, 0, 0, 0, -0.02854];
    ofCorner.forEach((value, b) => expect(corner.slope(0, b + 1)).toBeCloseTo(value, value === 0 ? 8 : 5));

    const subsets = times(16, (mask) => [1, 3, 5, 7].filter((_, bit) => (mask >> bit) & 1));
    const sets = [...singles(9), ...subsets.filter(({ length }) => length > 1)];
    const centre = await solveExactly(grid, sets, 'nodewise');
    const bySize = [0, 0.16919, 0.1117, -0.14024, 0.04511];
    sets.forEach((set, b) => expect(centre.slope(4, b)).toBeCloseTo(set[0] % 2 === 1 ? bySize[set.length] : 0, 5));
  });

  test.each(FORMS)('the %s form finds a nominal chain, and nothing beside it', async (form) => {
    const rows = exactTable([3, 4, 2, 3], chainEdges(4), (e, a, b) => 1 + ((a * (b + 1) + e) % 3));
    const graph = await fit(rows, { form, lambda: 0, tolerance: 1e-10 });
    expect(keysOf({ edges: graph.edges.filter(({ weight }) => weight > 1e-8) })).toEqual(named(chainEdges(4)));
  });

  test('a cycle needs products', async () => {
    const rows = exactTable([3, 2, 3, 2], CYCLE, (e, a, b) => ((a + e) % 3 === b ? 4 : 1));
    const [plain, full] = [await fit(rows, { lambda: 0 }), await fit(rows, { lambda: 0, degree: 2, tolerance: 1e-10 })];
    expect(Math.abs(weightOf(plain, 1, 3))).toBeGreaterThan(1e-3);
    expect(keysOf({ edges: full.edges.filter(({ weight }) => Math.abs(weight) > 1e-7) })).toEqual(named(CYCLE));
  });
});

describe('against the definitions', () => {
  const rows = nominalChain(300, 1);
  const levels = rows[0].map((_, j) => [...new Set(rows.map((row) => row[j]))].toSorted());
  const blocks = levels.map((own, j) =>
    times(own.length - 1, (a) => sum(levels.slice(0, j).map((l) => l.length - 1)) + a),
  );
  const indicators = new Matrix(
    rows.map((row) => levels.flatMap((own, j) => own.slice(1).map((a) => +(row[j] === a)))),
  );
  const centred = indicators.center('column');
  const covariance = centred.transpose().mmul(centred).div(rows.length);
  const part = (matrix, j, k) => matrix.selection(blocks[j], blocks[k]);
  const canonical = (matrix, j, k) => {
    const squares = [inverse(part(matrix, j, j)), part(matrix, j, k), inverse(part(matrix, k, k)), part(matrix, k, j)];
    return Math.sqrt(squares.reduce((a, b) => a.mmul(b)).trace() / Math.min(blocks[j].length, blocks[k].length));
  };

  test.each(FORMS)('%s: weights are partial canonical correlations, and `correlation` the plain ones', async (form) => {
    const graph = await fit(rows, { form, lambda: 0, tolerance: 1e-9, types: 'nominal' });
    const partial = square(6, (j, k) => (j < k ? canonical(inverse(covariance), j, k) : 0));
    expect(largestDifference(weightsOf(graph), partial)).toBeLessThan(1e-5);
    const plain = square(6, (j, k) => canonical(covariance, j, k));
    expect(largestDifference(graph.correlation.to2DArray(), plain)).toBeLessThan(1e-10);
  });

  /** The kernels' whitened matrix of these rows, with a solver on it. */
  const withSolver = (work) =>
    withEngine(async ({ host: { discrete } }) => {
      const cells = levels.map((_, j) => Float64Array.from(rows, (row) => row[j]));
      const sets = cells.map((values) => discrete.levelSets(values, discrete.levelsOf(values)));
      const terms = sets.map((_, j) => discrete.termOf(sets, [j]));
      const columns = await discrete.tabulateColumns(sets, terms);
      const factors = square(6, (j, k) => (j === k ? Infinity : 1 + ((j + k) % 2))).map((row) =>
        Float64Array.from(row),
      );
      const moments = { columns, products: sets.map(() => null) };
      const solver = discrete.solver({ ...moments, factors, tolerance: 1e-8, maxIterations: 1000 });
      const matrix = Matrix.from1DArray(covariance.rows, covariance.rows, columns.moments);
      await work({ solver, matrix, factors, misfitOn: (regressions) => discrete.misfitOn(moments, regressions) });
    });

  /** The rows that make the residuals out of the features. */
  function residualRows(regressions) {
    const matrix = Matrix.eye(covariance.rows);
    regressions.forEach(({ blocks: used }, j) => {
      for (const [k, block] of used)
        matrix.setSubMatrix(
          Matrix.from1DArray(blocks[j].length, blocks[k].length, block).neg(),
          blocks[j][0],
          blocks[k][0],
        );
    });
    return matrix;
  }

  test.each(FORMS)('the %s solver meets the optimality conditions, in any order of penalties', (form) =>
    withSolver(async ({ solver, matrix, factors }) => {
      for (const lambda of [0.03, 0.3, 0.1]) {
        const { regressions } = await solver[form](lambda);
        const diagonal = Matrix.zeros(matrix.rows, matrix.rows);
        regressions.forEach(({ precision }, j) => {
          const block = Matrix.from1DArray(blocks[j].length, blocks[j].length, precision);
          diagonal.setSubMatrix(block, blocks[j][0], blocks[j][0]);
        });
        const estimate = form === 'glasso' ? diagonal.mmul(residualRows(regressions)) : residualRows(regressions);
        const gradient = form === 'glasso' ? Matrix.sub(matrix, inverse(estimate)) : estimate.mmul(matrix);
        const violations = square(6, (j, k) => {
          if (j === k) return form === 'glasso' ? part(gradient, j, j).norm() : 0;
          const [block, penalty] = [part(estimate, j, k), lambda * factors[j][k]];
          if (block.norm() === 0) return part(gradient, j, k).norm() - penalty;
          return part(gradient, j, k)
            .add(block.mul(penalty / block.norm()))
            .norm();
        });
        expect(Math.max(...violations.flat())).toBeLessThan(1e-7);
        expect(sum(regressions.map(({ blocks: used }) => used.size))).toBeGreaterThan(0);
      }
    }),
  );

  test('the gain of a neighbour is what the refit loses without it, and a misfit is that of the residuals', () =>
    withSolver(async ({ solver, matrix, misfitOn }) => {
      const logDeterminant = (terms) => {
        const features = terms.flatMap((j) => blocks[j]);
        return Math.log(determinant(matrix.selection(features, features)));
      };
      const left = (others) => logDeterminant([2, ...others]) - logDeterminant(others);
      const fits = await solver.refit([[], [], [[0], [3, 4]], [], [], []]);
      expect(fits[2].logDeterminant).toBeCloseTo(left([0, 3, 4]), 4);
      expect(fits[2].gains[0]).toBeCloseTo(left([3, 4]) - left([0, 3, 4]), 5);
      expect(fits[2].gains[1]).toBeCloseTo(left([0]) - left([0, 3, 4]), 5);
      expect(misfitOn(fits)).toBeCloseTo((left([0, 3, 4]) + matrix.rows) / 2, 5);
    }));

  test('for binary columns the glasso form is the graphical lasso of their correlations', async () => {
    const binary = sample(ising(8, chainEdges(8), 0.1, -0.5), 300, randomSource(2));
    const options = { lambda: 0.06, tolerance: 1e-8 };
    const graph = await fit(binary, { form: 'glasso', ...options });
    const peer = await fitGraph(binary, { correlation: 'pearson', repair: 'none', ...options });
    expect(weightOf(graph, 0, 1)).toBeLessThan(-0.2);
    expect(largestDifference(weightsOf(graph), weightsOf(peer))).toBeLessThan(1e-6);
    expect(largestDifference(graph.correlation.to2DArray(), peer.correlation.to2DArray())).toBeLessThan(1e-10);
  });
});

describe('the order and the names of levels', () => {
  const copied = nominalChain(100, 3).map((row) => [...row, row[2]]);
  const rows = withHoles(copied, 0.3, randomSource(4));
  const relabel = (labels) => rows.map((row) => row.map((level, j) => labels[(level + j) % 5] ?? null));

  test.each([{}, { form: 'glasso', lambda: 0.1 }, { select: 'cv', folds: 2 }, { degree: 2, lambda: 0.15 }])(
    'change nothing, even through a repair: %o',
    async (options) => {
      const settings = { types: 'nominal', tolerance: 1e-8, ...options };
      const first = await fit(relabel(['a', 'b', 'c', 'd', 'e']), settings);
      const second = await fit(relabel(['x', 'q', 'z', 'm', 'r']), settings);
      expect(codesOf(first)).toContain('repaired');
      expect(first.edges.length).toBeGreaterThan(0);
      expect(largestDifference(weightsOf(first), weightsOf(second))).toBeLessThan(1e-5);
      expect(largestDifference(first.correlation.to2DArray(), second.correlation.to2DArray())).toBeLessThan(1e-9);
      first.path.forEach(({ score }, point) => expect(second.path[point].score ?? 0).toBeCloseTo(score ?? 0, 4));
    },
  );
});

describe('selection', () => {
  const chain = withHoles(nominalChain(1500, 5), 0.15, randomSource(6));

  test.each(FORMS)(
    '%s: the default finds a nominal chain through holes, and the other rules contain it',
    async (form) => {
      expect(keysOf(await fit(chain, { form }))).toEqual(named(chainEdges(6)));
      for (const select of ['ebic', 'hbic', 'cv']) {
        const graph = await fit(chain, { form, select, pathLength: 10 });
        expect(keysOf({ edges: graph.edges.slice(0, 5) })).toEqual(named(chainEdges(6)));
      }
    },
  );

  test('holes draw no edges along a strong chain', async () => {
    const random = randomSource(7);
    const rows = withHoles(sample(ising(12, chainEdges(12), 0, 1.2), 1000, random, 20), 0.25, random);
    expect(keysOf(await fit(rows))).toEqual(named(chainEdges(12)));
  });

  test.each([
    [300, {}],
    [30, {}],
    [300, { select: 'ebic' }],
    [300, { select: 'cv' }],
    [300, { degree: 2 }],
  ])('rare levels draw no edges in %i rows of noise with %o', async (n, options) => {
    const random = randomSource(8);
    const draw = (j) => (j % 2 === 0 ? +(random.uniform() < 3 / n) : Math.floor(-Math.log(random.uniform())));
    const rows = times(n, () => times(30, draw));
    const graph = await fit(rows, { ...options, types: 'ordinal' });
    expect(graph.edges).toEqual([]);
    expect(codesOf(graph)).toContain('rests-on-few-rows');
  });

  test('products find a dependence that no pair shows', async () => {
    const random = randomSource(9);
    const rows = times(400, () => times(8, () => random.integer(2)));
    for (const row of rows) row[2] = row[0] ^ row[1] ^ (random.uniform() < 0.1);
    expect((await fit(rows)).edges).toEqual([]);
    const graph = await fit(withHoles(rows, 0.1, random), { degree: 2, candidates: 7 });
    expect(keysOf(graph)).toEqual(['V1 V2', 'V1 V3', 'V2 V3']);
    expect(graph.details.products).toContainEqual({ response: 'V3', columns: ['V1', 'V2'] });
    for (const { weight } of graph.edges) expect(weight).toBeCloseTo(0.8, 1);
  });

  test('the AND rule keeps a part of what the OR rule does', async () => {
    const rows = nominalChain(100, 10);
    const [both, either] = [await fit(rows, { lambda: 0.08, rule: 'and' }), await fit(rows, { lambda: 0.08 })];
    expect(keysOf(either)).toEqual(expect.arrayContaining(keysOf(both)));
    expect(both.edges.length).toBeLessThan(either.edges.length);
  });

  test.each([{}, { form: 'glasso' }, { degree: 2 }])('the path starts where edges do: %o', async (options) => {
    const [{ lambda, edgeCount }] = (await fit(chain, options)).path;
    expect(edgeCount).toBe(0);
    expect((await fit(chain, { ...options, lambda: 0.99 * lambda })).edges.length).toBeGreaterThan(0);
  });

  test('the number of threads changes nothing', async () => {
    const [one, two] = [await fit(chain, { degree: 2 }), await fit(chain, { degree: 2, threads: 2 })];
    expect([two.edges, two.path]).toEqual([one.edges, one.path]);
  });
});

describe('awkward tables', () => {
  const rows = nominalChain(400, 11);

  test.each([{}, { form: 'glasso' }, { degree: 2 }])('`zeros` and pairs never seen together: %o', async (options) => {
    const apart = rows.map((row, i) => row.with(i % 2, NaN));
    const graph = await fit(apart, { ...options, lambda: 0.02, zeros: [['V3', 'V4']] });
    expect(codesOf(graph)).toContain('never-together');
    expect([weightOf(graph, 0, 1), weightOf(graph, 2, 3)]).toEqual([0, 0]);
    expect(keysOf(graph)).toContain('V4 V5');
  });

  test.each(FORMS)('%s: a copy, and a column that is constant or empty in a fold', async (form) => {
    const wider = rows.map((row, i) => [...row, row[2], +(i === 0), i < 2 ? i : NaN]);
    const graph = await fit(wider, { form, select: 'cv', folds: 3 });
    expect(graph.edges[0]).toMatchObject({ source: 'V3', target: 'V7' });
    expect(graph.path.every(({ score, converged }) => Number.isFinite(score) && converged)).toBe(true);
  });

  test('the repaired matrix of binary columns is a correlation matrix', async () => {
    const random = randomSource(12);
    const graph = await fit(withHoles(sample(ising(13, chainEdges(13), 0.1, 0.6), 30, random), 0.3, random));
    expect(graph.details.leastEigenvalue).toBeLessThan(-0.01);
    expect(Math.min(...new EigenvalueDecomposition(graph.correlation).realEigenvalues)).toBeGreaterThan(9e-4);
  });

  test.each(FORMS)('%s: an unfinished fit says so', async (form) => {
    expect(codesOf(await fit(rows, { form, lambda: 0.01, maxIterations: 1 }))).toContain('not-converged');
  });

  test.each([
    [{ form: 'scale-free' }, 'bad-option', 'nodewise, glasso'],
    [{ form: 'glasso', rule: 'and' }, 'unused-option', '`rule`'],
    [{ form: 'glasso', degree: 2 }, 'unused-option', '`degree`'],
    [{ candidates: 4 }, 'unused-option', '`degree`'],
    [{ degree: 5 }, 'too-large', 'Lower `degree`'],
    [{ types: { V3: 'continuous' } }, 'too-many-levels', '"V3" (continuous, 4 values)'],
  ])('%o is refused', async (options, code, words) => {
    await expect(fit(rows, options)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
  });

  test('a column of many levels is named, and is taken if it is nominal', async () => {
    const wider = rows.map((row, i) => [...row, i % 40]);
    await expect(fit(wider)).rejects.toThrow(/"V7" \(ordinal, 40 values\).*`drop`/);
    expect((await fit(wider, { types: { V7: 'nominal' } })).details.features).toBe(13 + 39);
  });
});
