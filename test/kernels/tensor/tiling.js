// A device with small artificial limits, where every op must cut its work into tiles.
import { expect, test } from 'vitest';
import { withEngine } from '../../support/engine.js';
import { largestDifference } from '../../support/naive.js';
import { mixedColumns, times } from '../../support/random.js';
import { testInformationTiles } from '../conformance/information.js';

const CONTINUOUS = { shares: Float64Array.of(0, 1), continuous: 0 };
const BINARY = { shares: Float64Array.of(0, 0.4, 1), continuous: -1 };

/** Every stage of a graph, with its results as rows. */
export function allStages(open, observations, variables) {
  const columns = times(Math.ceil(variables / 12), (seed) => mixedColumns(observations, 0.1, seed)).flat();
  const margins = times(variables, (j) => (j % 3 === 0 ? BINARY : CONTINUOUS));
  const stages = async (engine) => {
    const ranks = await engine.rank(await engine.put(columns.slice(0, variables)));
    const tau = (await engine.concordance(ranks)).values;
    const latent = (await engine.invertBridges(tau, margins, 0.999)).values;
    const scores = (await engine.correlateScores(ranks, 'normal')).values;
    const { matrix } = await engine.repair(latent, { method: 'clip', shrink: 0.01 });
    const problem = { weights: null, penalizeDiagonal: false, tolerance: 1e-4, maxIterations: 200, solver: 'auto' };
    const { diagonal } = await engine.precisionSolver({ ...problem, matrix }).solve(0.45);
    const [exact, ...rounded] = [tau, latent, scores, matrix];
    const results = { tau: await engine.get(exact), rounded: [], diagonal };
    for (const each of rounded) results.rounded.push(...(await engine.get(each)));
    return results;
  };
  return withEngine(stages, {}, open);
}

/** `most` bounds the peak memory: so many arrays the size of the data and of a square, and the bytes of a tile. */
export function testTiling(open, meter, most) {
  test('the results are those of the cpu device', async () => {
    const [expected, actual] = [await allStages(undefined, 70, 72), await allStages(open, 70, 72)];
    expect(actual.tau).toEqual(expected.tau);
    expect(largestDifference(actual.rounded, expected.rounded)).toBeLessThan(2e-5);
    expect(largestDifference(actual.diagonal, expected.diagonal)).toBeLessThan(1e-3);
  });

  test.each([
    [50, 96],
    [1200, 12],
  ])('peak memory for %i by %i is linear in the data and in the pairs', async (n, p) => {
    const { peakBytes, error } = await meter(() => allStages(open, n, p));
    expect(error).toBeUndefined();
    expect(peakBytes).toBeLessThan(4 * (most.tables * n * p + most.squares * p * p) + most.tileBytes);
  });

  testInformationTiles(open, meter, most);
}
