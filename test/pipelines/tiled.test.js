import fc from 'fast-check';
import { Matrix, inverse } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { Linkage } from '../../kernels/linkage.js';
import { toSource } from '../../pipelines/data/source.js';
import { prepareVariables } from '../../pipelines/data/variables.js';
import { planGraph } from '../../pipelines/graph/graph-options.js';
import { runJob } from '../../pipelines/job.js';
import { PAIRWISE_CORRELATIONS, isTiled } from '../../pipelines/tiled/route.js';
import { scanPairs } from '../../pipelines/tiled/scan.js';
import { coverPairs } from '../../pipelines/tiled/tiles.js';
import { fitGraph, latentCorrelation, simulate, strongestPairs } from '../../src/index.js';
import { randomSource, times } from '../support/random.js';

const pairsOf = (size) => times(size, (j) => times(size - j - 1, (k) => [j, j + k + 1])).flat();
const noise = (n, p) => {
  const { normal } = randomSource(5);
  return times(n, () => times(p, normal));
};

test('the tiles hold every pair once', () => {
  const property = fc.property(fc.integer({ min: 2, max: 120 }), fc.integer({ min: 4, max: 60 }), (size, width) => {
    const { count, tiles } = coverPairs(size, width);
    const all = [...tiles];
    const keys = all.flatMap(({ members, owns }) =>
      pairsOf(members.length).flatMap(([j, k]) =>
        owns(members[j], members[k]) ? [members[j] * size + members[k]] : [],
      ),
    );
    expect([all.length, ...keys.toSorted((a, b) => a - b)].join()).toBe(
      [count, ...pairsOf(size).map(([j, k]) => j * size + k)].join(),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
  expect(Math.max(...[...coverPairs(50_000, 3000).tiles].map(({ members }) => members.length))).toBeLessThanOrEqual(
    3000,
  );
});

test('a stream of pairs has the components of all of them, at the least threshold that keeps them small', () => {
  function componentsAbove(pairs, threshold) {
    let labels = times(30, (j) => j);
    for (const [j, k, value] of pairs)
      if (Math.abs(value) > threshold) labels = labels.map((label) => (label === labels[k] ? labels[j] : label));
    return [...new Set(labels)]
      .map((label) => times(30, (j) => j).filter((j) => labels[j] === label))
      .filter(({ length }) => length > 1);
  }
  const property = fc.property(
    fc.nat(1000),
    fc.integer({ min: 2, max: 30 }),
    fc.constantFrom(0.1, 0.5, 0.9),
    (seed, limit, least) => {
      const { uniform } = randomSource(seed);
      const pairs = pairsOf(30).map(([j, k]) => [j, k, 2 * uniform() - 1]);
      const linkage = new Linkage(30, least, limit);
      for (let at = 0; at < pairs.length; at += 40) {
        const some = pairs.slice(at, at + 40);
        linkage.add(
          Float64Array.from(some, ([j, k]) => 30 * j + k),
          Float64Array.from(some, ([, , value]) => value),
        );
      }
      const found = linkage.components().map((members) => [...members]);
      const fits = (threshold) => componentsAbove(pairs, threshold).every(({ length }) => length <= limit);
      expect(found.toSorted()).toEqual(componentsAbove(pairs, linkage.threshold).toSorted());
      expect([fits(linkage.threshold), fits(least)]).toEqual([true, linkage.overflow === null]);
      if (linkage.overflow !== null) expect(fits(linkage.threshold - 0.001)).toBe(false);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

describe.each(['mixed', 'skewed'])('%s columns with holes', async (margins) => {
  const { table } = await simulate({ n: 80, p: 60, graph: 'block', strength: 0.97, margins, holes: 0.1 });

  test.each([...PAIRWISE_CORRELATIONS.map((name) => [name, 'cpu']), ['latent', 'tfjs']])(
    'tiles of %s on %s give the entries of the whole matrix',
    async (correlation, device) => {
      const whole = (await latentCorrelation(table, { correlation, repair: 'none' })).correlation;
      const found = {};
      const settings = { types: {}, levels: {}, device, seed: 1 };
      await runJob(settings, async (job) => {
        const variables = await prepareVariables(job, await toSource(table, settings), settings, 0);
        const add = ({ keys, values }) => keys.forEach((key, e) => (found[key] = values[e]));
        await scanPairs(
          job,
          variables,
          { correlation, softens: false, width: device === 'cpu' ? 13 : 30 },
          { floor: 0.3, add },
        );
        return {};
      });
      const strong = pairsOf(60).filter(([j, k]) => Math.abs(whole.get(j, k)) >= 0.3);
      expect(found).toEqual(
        Object.fromEntries(
          strong.map(([j, k]) => [60 * j + k, expect.closeTo(whole.get(j, k), device === 'cpu' ? 9 : 3)]),
        ),
      );
    },
  );

  test.each([
    {},
    {
      penalizeDiagonal: true,
      zeros: [
        ['V1', 'V2'],
        ['V1', 'V60'],
      ],
    },
  ])('without a repair, the graph is that of the whole matrix: %j', async (more) => {
    const options = { lambda: 0.55, repair: 'none', tolerance: 1e-9, ...more };
    const [whole, tiled] = [await fitGraph(table, options), await fitGraph(table, { ...options, tiled: true })];
    expect(tiled.tiled.components).toBeGreaterThan(3);
    expect(Object.keys(tiled)).toEqual(Object.keys(whole));
    const byName = ({ edges }, to) =>
      Object.fromEntries(edges.map(({ source, target, weight }) => [`${source} ${target}`, to(weight)]));
    expect(byName(tiled, Number)).toEqual(byName(whole, (weight) => expect.closeTo(weight, 7)));
    expect(tiled.tiled.diagonal).toEqual(whole.precision.diag().map((entry) => expect.closeTo(entry, 7)));
  });

  test('the strongest pairs are those of the whole matrix', async () => {
    const { correlation } = await latentCorrelation(table, { repair: 'none' });
    const sorted = pairsOf(60).toSorted((a, b) => Math.abs(correlation.get(...b)) - Math.abs(correlation.get(...a)));
    const expected = sorted.map(([j, k]) => ({
      source: `V${j + 1}`,
      target: `V${k + 1}`,
      correlation: expect.closeTo(correlation.get(j, k), 9),
      rows: table
        .column(`V${j + 1}`)
        .filter((cell, row, _, other = table.columns[k].values) => cell !== null && !Number.isNaN(other[row])).length,
    }));
    expect((await strongestPairs(table, { top: 25 })).pairs).toEqual(expected.slice(0, 25));
    expect((await strongestPairs(table, { above: 0.5 })).pairs).toEqual(
      expected.filter((_, e) => Math.abs(correlation.get(...sorted[e])) > 0.5),
    );
  });
});

test('a component is optimal for its own repaired matrix, and the result says that the repair was local', async () => {
  const { table } = await simulate({ n: 30, p: 40, graph: 'block', degree: 19, strength: 0.999, margins: 'skewed' });
  const { edges, tiled, repair, warnings, precision, correlation } = await fitGraph(table, {
    lambda: 0.7,
    tiled: true,
    tolerance: 1e-8,
  });
  expect([tiled.components, repair.local, precision, correlation]).toEqual([2, true, null, null]);
  expect([repair.leastEigenvalue < 0, warnings.map(({ code }) => code)]).toEqual([true, ['local-repair']]);
  const columns = table.names.slice(0, 20);
  const repaired = (await latentCorrelation(table, { columns })).correlation;
  const block = Matrix.diag(tiled.diagonal.slice(0, 20));
  for (const { source, target, weight } of edges.filter((edge) => columns.includes(edge.source))) {
    const [j, k] = [source, target].map((name) => columns.indexOf(name));
    block.set(j, k, -weight * Math.sqrt(block.get(j, j) * block.get(k, k))).set(k, j, block.get(j, k));
  }
  const covariance = inverse(block);
  for (const [j, k] of pairsOf(20)) {
    const slack = covariance.get(j, k) - repaired.get(j, k);
    expect(
      block.get(j, k) === 0 ? Math.abs(slack) - 0.7 : Math.abs(slack - 0.7 * Math.sign(block.get(j, k))),
    ).toBeLessThan(1e-6);
  }
});

test('the route follows the estimate of memory', async () => {
  const routeOf = async (variables, options = { lambda: 0.5 }) =>
    isTiled(await planGraph(options), { variables, observations: 100 });
  expect([
    await routeOf(5000),
    await routeOf(6000),
    await routeOf(6000, { lambda: 0.5, tiled: false }),
    await routeOf(6000, {}),
  ]).toEqual([false, true, false, false]);
  const wide = noise(20, 9000);
  await expect(fitGraph(wide)).rejects.toThrow(/4\.8 GB.*`lambda` of 0\.87/);
  await expect(fitGraph(wide, { lambda: 0.5, bootstrap: 9 })).rejects.toThrow(/tiled route .* needs no resampling/);
  await expect(fitGraph(wide, { lambda: 0.5, method: 'clime' })).rejects.toThrow(/needs the glasso `method`/);
  await expect(routeOf(10, { tiled: true, correlation: 'em' })).rejects.toThrow(
    /needs a `lambda`; and a `correlation` among/,
  );
});

test('a whole matrix that fits, but is large, is announced with what the tiled route needs', async () => {
  const control = new AbortController();
  const onProgress = ({ stage, isNotice }) => isNotice && control.abort(new Error(stage));
  await expect(fitGraph(noise(20, 6000), { signal: control.signal, onProgress })).rejects.toThrow(
    /2\.1 GB, and will be slow.* needs a `lambda`/,
  );
  const notices = [];
  const drop = times(5995, (j) => `V${j + 6}`);
  await fitGraph(noise(20, 6000), { drop, onProgress: ({ isNotice, stage }) => isNotice && notices.push(stage) });
  expect(notices).toEqual([]);
});

test('a component that cannot fit is refused, with its size and a penalty that fits', async () => {
  const options = { lambda: 0.6, correlation: 'pearson' };
  await expect(fitGraph(noise(30, 8400), options)).rejects.toThrow(
    /at least 8\d{3} columns.*4\.\d GB.*`lambda` of 0\.6\d* fits/,
  );
});
