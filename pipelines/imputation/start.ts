// Where EM starts: the rank-based latent correlation.
import { latentEstimates } from '../correlation/latent.js';
import type { Kind } from '../data/column-types.js';
import { type Job, take } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import { classMeans, classShares } from '../margins/classes.js';
import { type Coding, classOf } from '../margins/coding.js';
import type { FullCopula } from './copula.js';
import type { Entries } from '../margins/entries.js';

const INDICATOR: Kind = { type: 'binary', truncation: null };
/** A class's coordinate has about this share of the correlations of its indicator: 0.71 for two classes, more for more. */
const CLASS_WEIGHT = 0.75;
const SHRINK = 0.01;

/** A row for each coordinate, with an indicator for each class. */
function spread({ columns, size }: Coding, entries: Entries): Float64Array[] {
  const data = rowsOf(new Float64Array(size * entries.rows).fill(NaN), size);
  for (let row = 0; row < entries.rows; row++) {
    for (let cell = entries.starts[row]; cell < entries.starts[row + 1]; cell++) {
      const column = columns[entries.columns[cell]];
      const winner = column.classes && classOf(column, entries.values[cell]);
      for (let k = 0; k < column.width; k++)
        data[column.first + k][row] = winner === null ? entries.values[cell] : Number(k === winner);
    }
  }
  return data;
}

export async function startFull(job: Job, coding: Coding, entries: Entries): Promise<FullCopula> {
  const { engine } = job;
  const { size } = coding;
  const mean = new Float64Array(size);
  if (size === 1) return { mean, covariance: Float64Array.of(1) };
  const owners = coding.columns.flatMap((column) => Array.from({ length: column.width }, () => column));
  const kinds = owners.map((column) => (column.classes ? INDICATOR : column));
  const pointwise = await take(job, await latentEstimates(job, kinds, spread(coding, entries)));
  for (const { classes, counts, first, width } of coding.columns) {
    if (classes === null) continue;
    mean.set(classMeans(engine.host, classShares(counts, classes)), first);
    for (let j = first; j < first + width; j++) {
      for (let k = 0; k < size; k++) {
        const entry = owners[k] === owners[j] ? Number(j === k) : CLASS_WEIGHT * pointwise[j * size + k];
        pointwise[j * size + k] = pointwise[k * size + j] = entry;
      }
    }
  }
  const uploaded = await engine.upload(rowsOf(pointwise, size));
  const { matrix } = await engine.repair(uploaded, { method: 'clip', shrink: SHRINK });
  engine.release(uploaded);
  return { mean, covariance: await take(job, matrix) };
}
