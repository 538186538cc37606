import type { EllipticityTests } from '../../robust.js';
import { firstNotBelow } from '../../sorted.js';
import { type Grid, mirror, newGrid } from '../linear/grid.js';
import { standardiseRows } from '../pearson.js';
import type { Workspace } from '../runtime/workspace.js';
import { download, upload } from '../transfer.js';
import { runsOfPairs } from './scatter.js';

const COST_PER_ROW = 6;

/** Holm's (1979) step-down form of Sidak's correction, in place on a lower triangle. Counts the tests of each column. */
async function adjust({ pace }: Workspace, { data, rows: size }: Grid): Promise<Int32Array> {
  const sorted = data.filter((pValue) => !Number.isNaN(pValue)).toSorted();
  let running = 0;
  const adjusted = sorted.map(
    (pValue, place) => (running = Math.max(running, -Math.expm1((sorted.length - place) * Math.log1p(-pValue)))),
  );
  const tested = new Int32Array(size);
  for (let j = 0; j < size; j++) {
    if (pace.isDue) await pace.pause();
    for (let k = 0; k <= j; k++) {
      const pValue = data[j * size + k];
      data[j * size + k] = Number.isNaN(pValue) ? 1 : adjusted[firstNotBelow(sorted, pValue)];
      if (!Number.isNaN(pValue)) for (const column of [j, k]) tested[column]++;
    }
  }
  return tested;
}

export async function testEllipticity(
  space: Workspace,
  columns: readonly Float64Array[],
  leastRows: number,
): Promise<EllipticityTests> {
  const data = await upload(space, columns);
  const { rows: size, columns: rows } = data;
  await standardiseRows(space, data, null, null);
  const kurtoses = new Float64Array(size);
  for (const [j, column] of columns.entries()) {
    if (space.pace.isDue) await space.pace.pause();
    const scores = data.data.subarray(j * rows, (j + 1) * rows);
    let [observed, fourthPowers] = [rows, 0];
    for (let row = 0; row < rows; row++) {
      const square = scores[row] * scores[row];
      fourthPowers += square * square;
      if (!Number.isNaN(column[row])) continue;
      // Standardising filled the holes.
      scores[row] = NaN;
      observed--;
    }
    kurtoses[j] = observed * fourthPowers;
  }
  const pValues = newGrid(space, size);
  pValues.data.fill(NaN);
  const { length, ...work } = runsOfPairs(size, COST_PER_ROW * rows);
  const plan = { ...work, scratchBytes: space.call('robustRoomBytes', rows), isMainStep: true };
  await space.run('ellipticityTask', plan, length, data.data, rows, size, leastRows, pValues.data);
  const tested = await adjust(space, pValues);
  await mirror(space, pValues);
  return { pValues: await download(space, pValues), tested, kurtoses };
}
