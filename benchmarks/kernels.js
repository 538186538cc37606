// Each kernel on one thread, as a share of what the machine could do with the work that the kernel cannot avoid.
import { openEngine } from '../dist/kernels/devices.js';
import { measureLimits } from './limits.js';
import { bestOf, figure, printRow, startTable } from './measure.js';

const SIZE = 1000;
const UNITS = { multiplyAdd: 'flop', compareWords: 'words', permute: 'moves' };
const pairsOf = (count) => (count * (count - 1)) / 2;

/** For each kernel: its name, the call, the limit that binds it, and its work in the units of that limit. */
async function listKernels(engine) {
  const draw = (rows, columns) => engine.draw(rows, columns, { distribution: 'normal', seed: 1, stream: 0 });
  const [square, wide, medium, long] = [
    await draw(SIZE, SIZE),
    await draw(SIZE, 200),
    await draw(200, 1257),
    await draw(20, 1e5),
  ];
  const [wideRanks, mediumRanks, longRanks] = [
    await engine.rank(wide),
    await engine.rank(medium),
    await engine.rank(long),
  ];
  const { values: tau } = await engine.concordance(wideRanks);
  const margins = Array.from({ length: SIZE }, () => ({ shares: Float64Array.of(0, 0.4, 1), continuous: 1 }));
  const { values: indefinite } = await engine.invertBridges(tau, margins, 0.999);
  const { matrix } = await engine.repair(indefinite, { method: 'clip', shrink: 0.1 });

  const problem = { matrix, weights: null, penalizeDiagonal: false, tolerance: 1e-4, maxIterations: 1000 };
  const solve = async () => {
    const solver = engine.precisionSolver({ ...problem, solver: 'coordinate' });
    const fit = await solver.solve(0.1);
    engine.release(solver);
    return fit;
  };
  const { values: edges, iterations } = await solve();
  return [
    ['product, 1,000', () => engine.multiply(square, square), 'multiplyAdd', 2 * SIZE ** 3],
    ['Cholesky, 1,000', () => engine.cholesky(matrix), 'multiplyAdd', SIZE ** 3 / 3],
    ['inverse, 1,000', () => engine.invert(matrix), 'multiplyAdd', SIZE ** 3],
    ['least eigenvalue, 1,000', () => engine.leastEigenvalue(indefinite), 'multiplyAdd', (4 / 3) * SIZE ** 3],
    ['clip, 1,000', () => engine.repair(indefinite, { method: 'clip', shrink: 0 }), 'multiplyAdd', (8 / 3) * SIZE ** 3],
    ['coordinate descent, 1,000', solve, 'multiplyAdd', 4 * edges.length * SIZE * iterations],
    ['bridges, 1,000', () => engine.invertBridges(tau, margins, 0.999), 'multiplyAdd', 280 * pairsOf(SIZE)],
    ['concordance, 200 rows', () => engine.concordance(wideRanks), 'compareWords', (pairsOf(SIZE) * pairsOf(200)) / 64],
    ['concordance, 1,257 rows', () => engine.concordance(mediumRanks), 'permute', pairsOf(200) * 1257 * 2],
    ['concordance, 100,000 rows', () => engine.concordance(longRanks), 'permute', pairsOf(20) * 1e5 * 3],
    ['ranks, 100,000 rows', () => engine.rank(long), 'permute', 20 * 1e5 * 6],
  ];
}

export async function measureKernels() {
  const limits = await measureLimits();
  const engine = await openEngine('cpu', { threads: 1, onTick: () => {} });
  startTable('Kernels on one thread', ['Kernel', 'Time (ms)', 'Rate (billions a second)', 'Limit', 'Share']);
  for (const [name, call, limit, work] of await listKernels(engine)) {
    const [seconds] = await bestOf(7, async () => {
      const result = await call();
      engine.release(result, result.values, result.matrix);
    });
    const rate = work / seconds;
    const rates = [`${figure(rate / 1e9)} ${UNITS[limit]}`, figure(limits[limit] / 1e9)];
    printRow([name, figure(1000 * seconds), ...rates, `${Math.round((100 * rate) / limits[limit])}%`]);
  }
  engine.close();
}
