// Each kernel on a tensor device beside the cpu device, and then whole calls.
import { fitGraph, latentCorrelation, simulate } from 'sklar';
import { listDevices } from '../dist/kernels/availability.js';
import { openEngine } from '../dist/kernels/devices.js';
import { bestOf, figure, printRow, startTable } from './measure.js';

const SETTINGS = { onTick: () => {} };
const FIRST_PAIR = { sources: Int32Array.of(0), targets: Int32Array.of(1) };

async function listKernels(engine, size) {
  const draw = (rows, columns) => engine.draw(rows, columns, { distribution: 'normal', seed: 1, stream: 0 });
  const [short, long] = [Math.ceil(size / 5), size];
  const [square, data] = [await draw(size, long), await draw(size, short)];
  const [longRanks, ranks] = [await engine.rank(square), await engine.rank(data)];
  const { values: tau } = await engine.concordance(ranks);
  const margins = Array.from({ length: size }, () => ({ shares: Float64Array.of(0, 0.4, 1), continuous: 1 }));
  const { values: indefinite } = await engine.invertBridges(tau, margins, 0.999);
  const { matrix } = await engine.repair(indefinite, { method: 'clip', shrink: 0.1 });
  const lambda = 0.4 * (await engine.largestRatio(matrix, null));
  const problem = { matrix, weights: null, penalizeDiagonal: false, tolerance: 1e-4, maxIterations: 1000 };
  async function solve() {
    const solver = engine.precisionSolver({ ...problem, solver: 'auto' });
    await solver.solve(lambda);
    return solver;
  }
  return {
    [`ranks, ${long} rows`]: () => engine.rank(square),
    [`normal-score correlations, ${long} rows`]: () => engine.correlateScores(longRanks, 'normal'),
    [`concordance, ${short} rows`]: () => engine.concordance(ranks),
    [`concordance, ${long} rows`]: () => engine.concordance(longRanks),
    bridges: () => engine.invertBridges(tau, margins, 0.999),
    product: () => engine.multiply(square, square),
    inverse: () => engine.invert(matrix),
    clip: () => engine.repair(indefinite, { method: 'clip', shrink: 0 }),
    'one graphical lasso': solve,
    'normal draws': () => draw(size, size),
    'normal cdf': () => engine.normalCdf(square),
  };
}

/** A process has one engine open at a time, so the devices cannot take turns. */
async function timeKernels(device, size) {
  const engine = await openEngine(device, SETTINGS);
  const seconds = {};
  try {
    for (const [name, call] of Object.entries(await listKernels(engine, size))) {
      [seconds[name]] = await bestOf(3, async () => {
        const result = await call();
        const matrix = [result, result.values, result.matrix].find((part) => part?.rows);
        // A GPU has only queued its work until something is read.
        if (matrix) await engine.readPairs(matrix, FIRST_PAIR);
        engine.release(result, matrix);
      });
    }
  } finally {
    engine.close();
  }
  return seconds;
}

export async function measureDevice(device, givenSize) {
  const found = (await listDevices()).find(({ name }) => name === device && name !== 'auto');
  if (!found?.usable) {
    console.error(found?.detail ?? 'Name a device: webgpu, cuda or tfjs.');
    process.exit(2);
  }
  const description = found.detail;

  const size = givenSize ?? (/software|wasm/.test(description) ? 128 : 2000);
  const printTimes = (name, cpu, other) =>
    printRow([name, figure(1000 * cpu), figure(1000 * other), `${figure(cpu / other)}x`]);

  startTable(`${size} columns on ${description}`, ['Kernel', 'cpu (ms)', `${device} (ms)`, `cpu / ${device}`]);
  const [onCpu, onDevice] = [await timeKernels('cpu', size), await timeKernels(device, size)];
  for (const name of Object.keys(onCpu)) printTimes(name, onCpu[name], onDevice[name]);

  const { table } = await simulate({ n: size, p: size, device: 'cpu' });
  for (const call of [latentCorrelation, fitGraph]) {
    const times = await bestOf(2, ...['cpu', device].map((each) => () => call(table, { device: each })));
    printTimes(`${call.name}, ${size} rows`, ...times);
  }
}
