import { sum } from './naive.js';
import { times } from './random.js';

/** The mass that a value puts on each point of the grid, with no cut-off. */
function masses({ kernel, gridSize }, value, bandwidth) {
  if (kernel === 'gaussian') {
    const step = 1 / (gridSize - 1) / bandwidth;
    return times(
      gridSize,
      (a) => (step * Math.exp(-((a * step - value / bandwidth) ** 2) / 2)) / Math.sqrt(2 * Math.PI),
    );
  }
  const heights = times(gridSize, (a) =>
    sum([value, -value, 2 - value].map((image) => Math.max(0, 1 - (((a + 0.5) / gridSize - image) / bandwidth) ** 2))),
  );
  const total = sum(heights);
  return heights.map((height) => height / total);
}

/** The mutual information of variables j and k, by its definition. */
export function naiveInformation(columns, plan, j, k) {
  const { gridSize, bandwidths, marginalBandwidths } = plan;
  const rows = times(columns[j].length, (i) => i).filter((i) => !Number.isNaN(columns[j][i] + columns[k][i]));
  if (j === k || rows.length < 2 || bandwidths[j] === 0 || bandwidths[k] === 0) return 0;
  const spread = (variable, widths) => rows.map((i) => masses(plan, columns[variable][i], widths[variable]));
  const mean = (term) => rows.reduce((total, _, i) => total + term(i), 0) / rows.length;
  const [down, across] = [spread(j, bandwidths), spread(k, bandwidths)];
  const table = times(gridSize, (a) => times(gridSize, (b) => mean((i) => down[i][a] * across[i][b])));
  const marginOf = (lines) => times(gridSize, (a) => mean((i) => lines[i][a]));
  const [p, q] = marginalBandwidths
    ? [j, k].map((variable) => marginOf(spread(variable, marginalBandwidths)))
    : [table.map(sum), times(gridSize, (b) => sum(table.map((line) => line[b])))];
  const term = (mass, a, b) => (mass > 0 ? mass * Math.log(mass / ((p[a] + 1e-9) * (q[b] + 1e-9))) : 0);
  return sum(table.map((line, a) => sum(line.map((mass, b) => term(mass, a, b)))));
}

export const naiveInformationMatrix = (columns, plan) =>
  columns.map((_, j) => columns.map((__, k) => naiveInformation(columns, plan, j, k)));
