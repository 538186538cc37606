// What decides speed on a GPU: copies, waits, dispatches and memory. docs/devices.md has the counts.
import { expect, test } from 'vitest';
import { fitGraph, fitImputer, latentCorrelation, simulate } from '../../../src/index.js';
import { sum } from '../../support/naive.js';

const [n, p] = [60, 40];
const SQUARE = 4 * p * p;
const { table } = await simulate({ n, p, holes: 0.1, margins: ['normal', 'binary', 'ordinal'] });

/** `most` has the bytes for a cell, and the dispatches for each stage and for one iteration of the solver. */
export function testTraffic(device, meter, most) {
  const meterGraph = (data, options) => meter((onProgress) => fitGraph(data, { device, onProgress, ...options }));

  test('the table goes up once, and no matrix goes up after it', async () => {
    const { stages, error } = await meterGraph(table, { lambda: 0.3 });
    expect(error).toBeUndefined();
    const { ranking, 'inverting bridges': bridges, ...others } = stages;
    expect(sum(ranking.uploads)).toBeGreaterThanOrEqual(most.cellBytes * n * p);
    expect(sum(ranking.uploads)).toBeLessThan(most.cellBytes * n * p + 64 * p);
    // The terms of each column's series.
    expect(sum(bridges.uploads)).toBeLessThan(2500 * p);
    expect(sum(Object.values(others).flatMap(({ uploads }) => uploads))).toBeLessThan(40 * p);
  });

  test('until the graph, only a few numbers for each column come back', async () => {
    const { stages } = await meterGraph(table, { lambda: 0.3 });
    expect(stages['counting concordant pairs'].reads).toEqual([]);
    for (const stage of ['ranking', 'inverting bridges', 'repairing the matrix']) {
      expect(sum(stages[stage].reads), stage).toBeLessThanOrEqual(64 * p);
    }
    // The shared counts for the selection, and the matrix for the float64 check and the result.
    expect(stages['preparing the graph'].reads).toEqual([SQUARE, SQUARE]);
  });

  test('the solver reads one number in five iterations, and then its estimate', async () => {
    const { stages, result } = await meterGraph(table, { lambda: 0.1 });
    const { reads, dispatches } = stages['fitting the graph'];
    expect(result.iterations).toBeGreaterThan(10);
    expect(reads).toEqual([...Array(result.iterations / 5).fill(4), SQUARE]);
    expect(dispatches).toBeLessThanOrEqual(most.perIteration * (result.iterations + 2));
  });

  test('the other stages take a bounded number of dispatches', async () => {
    const { stages } = await meterGraph(table, { lambda: 0.3 });
    for (const [stage, dispatches] of Object.entries(most.dispatches)) {
      expect(stages[stage].dispatches, stage).toBeGreaterThan(0);
      expect(stages[stage].dispatches, stage).toBeLessThanOrEqual(dispatches);
    }
  });

  // The engine decides what moves, so the low-rank model, which is slow in a software shader, runs on one device.
  test.each([{ shrink: 0.05 }, ...(device === 'tfjs' ? [{ rank: 2 }] : [])])(
    'EM for %j uploads only its model in an iteration',
    async (options) => {
      const long = (await simulate({ n: 150, p: 4, holes: 0.2, margins: 'normal' })).table;
      const [one, two] = [{ maxIterations: 1 }, { maxIterations: 2 }];
      const meterFit = (plan) =>
        meter((onProgress) => fitImputer(long, { device, onProgress, local: false, ...options, ...plan }));
      const [short, longer] = [await meterFit(one), await meterFit(two)];
      const extra = (kind) =>
        sum(longer.stages['fitting the copula'][kind]) - sum(short.stages['fitting the copula'][kind]);
      expect(longer).toMatchObject({ liveBytes: 0, result: { iterations: 2 } });
      expect(extra('uploads')).toBeLessThan(4 * long.n);
      expect(extra('reads')).toBeLessThan(4 * long.n);
    },
  );

  test('nothing stays on the device after a result or an error', async () => {
    expect(await meterGraph(table, { pathLength: 2, pathRatio: 0.5, select: 'ebic' })).toMatchObject({
      liveBytes: 0,
      result: { n },
    });
    const failed = await meterGraph(table, { lambda: 0.3, penaltyWeights: [[0]] });
    expect(failed).toMatchObject({ liveBytes: 0, error: { message: expect.stringContaining('penaltyWeights') } });
    expect(failed.peakBytes).toBeGreaterThan(SQUARE);
  });

  test.each(['counting concordant pairs', 'inverting bridges', 'repairing the matrix', 'fitting the graph'])(
    'nor after an abort while %s',
    async (target) => {
      const controller = new AbortController();
      const onProgress = ({ stage }) => stage === target && controller.abort(new Error('enough'));
      const aborted = await meterGraph(table, { lambda: 0.1, signal: controller.signal, onProgress });
      expect(aborted).toMatchObject({ liveBytes: 0, error: { message: 'enough' } });
    },
  );

  test('nor after an abort inside a kernel, and the next call works', async () => {
    const long = (await simulate({ n: 2000, p: 30, margins: 'normal' })).table;
    const controller = new AbortController();
    const onProgress = ({ stage, share }) => stage.startsWith('counting') && share !== null && controller.abort();
    const aborted = await meterGraph(long, { signal: controller.signal, onProgress });
    expect(aborted).toMatchObject({ liveBytes: 0, error: { name: 'AbortError' } });
    expect((await latentCorrelation(table, { device })).n).toBe(n);
  });
}
