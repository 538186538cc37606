import type { PrecisionFit } from '../../contract.js';
import type { Grid } from '../linear/grid.js';
import type { Outcome } from './converge.js';
import { accumulate } from './regressions.js';

/** The fit of the whole matrix from those of its blocks. A variable in no block has precision 1 / variance. */
export function joinBlocks(
  { data, rows: size }: Grid,
  variances: Float64Array,
  blocks: readonly Int32Array[],
  outcomes: readonly Outcome[],
): PrecisionFit {
  const diagonal = variances.map((variance) => 1 / variance);
  const loneLogs = diagonal.map(Math.log);
  const cursors = new Int32Array(size + 1);
  outcomes.forEach(({ certificate }, block) => {
    const members = blocks[block];
    for (const source of certificate.sources) cursors[members[source] + 1]++;
    members.forEach((member, position) => {
      diagonal[member] = certificate.diagonal[position];
      loneLogs[member] = 0;
    });
  });
  const count = accumulate(cursors);
  const fit = {
    sources: new Int32Array(count),
    targets: new Int32Array(count),
    values: new Float64Array(count),
    diagonal,
    correlations: new Float64Array(count),
    logDeterminant: loneLogs.reduce((sum, log) => sum + log),
    trace: diagonal.reduce((sum, entry) => sum + entry),
    residual: 0,
    iterations: 0,
  };
  outcomes.forEach(({ certificate, iterations }, block) => {
    for (let edge = 0; edge < certificate.values.length; edge++) {
      const source = blocks[block][certificate.sources[edge]];
      const target = blocks[block][certificate.targets[edge]];
      const place = cursors[source]++;
      fit.sources[place] = source;
      fit.targets[place] = target;
      fit.values[place] = certificate.values[edge];
      fit.correlations[place] = data[source * size + target];
      fit.trace += 2 * fit.values[place] * fit.correlations[place];
    }
    fit.logDeterminant += certificate.logDeterminant;
    fit.residual = Math.max(fit.residual, certificate.residual);
    fit.iterations = Math.max(fit.iterations, iterations);
  });
  return fit;
}
