// The estimates for a normal pair of 400 rows.
import { copulaOf } from '../../../dist/kernels/copula.js';
import { openEngine } from '../../../dist/kernels/devices.js';
import { chainRows } from '../../../test/support/designs.js';
import { randomSource } from '../../../test/support/random.js';
import { mean } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { repeat } from '../repeat.js';

const ROWS = 400;
const FACTORS = [1, 0.5, 0.25];
/** The correlation, and the reference means of medium, slow, and the copula at each factor of its bandwidth. */
const REFERENCES = [
  [0, 0.01, 0.024, 0.001, 0.004, 0.022],
  [0.3, 0.041, 0.055, 0.013, 0.034, 0.062],
  [0.5, 0.107, 0.12, 0.04, 0.097, 0.146],
  [0.8, 0.315, 0.328, 0.116, 0.299, 0.433],
];

function toUnitRange(values) {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => (value - least) / (greatest - least));
}

function silverman(values, exponent) {
  const sorted = values.toSorted();
  const centre = mean(values);
  const deviation = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  return 1.06 * Math.min(deviation, (sorted[0.75 * ROWS] - sorted[0.25 * ROWS]) / 1.34) * ROWS ** exponent;
}

async function estimates(engine, pair) {
  async function measure(columns, plan) {
    const data = await engine.upload(columns);
    const { values } = await engine.information(data, { marginalBandwidths: null, ...plan });
    const [, nats] = await engine.download(values);
    engine.release(data, values);
    return nats;
  }
  const scaled = pair.map(toUnitRange);
  const widths = (exponent) => Float64Array.from(scaled, (values) => silverman(values, exponent));
  const slow = { kernel: 'gaussian', gridSize: 128, bandwidths: widths(-1 / 6) };
  const figures = [await measure(scaled, { ...slow, marginalBandwidths: widths(-1 / 5) }), await measure(scaled, slow)];
  for (const factor of FACTORS) {
    const bandwidths = new Float64Array(2).fill(factor * (Math.log(ROWS) / ROWS) ** (1 / 6));
    figures.push(await measure(pair.map(copulaOf), { kernel: 'reflected', gridSize: 64, bandwidths }));
  }
  return figures;
}

export async function information(repeats) {
  const names = ['Medium', 'Slow', ...FACTORS.map((factor) => `Copula, C = ${factor}`)];
  startTable('Mutual information: mean (sd) [reference]', ['r', 'True', ...names]);
  const engine = await openEngine('cpu', { threads: 1, onTick: () => {} });
  for (const [r, ...references] of REFERENCES) {
    const figures = await repeat(repeats, (seed) => {
      const rows = chainRows(ROWS, 2, r, randomSource(seed));
      return estimates(
        engine,
        [0, 1].map((j) => Float64Array.from(rows, (row) => row[j])),
      );
    });
    const truth = (-Math.log(1 - r * r) / 2).toFixed(3);
    printRow([r, truth, ...figures.map((figure, k) => `${figure} [${references[k].toFixed(3)}]`)]);
  }
  engine.close();
}
