// The choice of how much to trim. Trimming costs precision: a share of 0.1 triples the variance on clean data.
import { countHoles } from '../data/table.js';
import type { Job } from '../job.js';
import { average } from '../selection/validation.js';

/** In robust standard deviations, which 1 normal cell in 16,000 passes. */
const WILD = 4;
const LEAST_TRIM = 0.01;
const MOST_TRIM = 0.5;

function shareOfWild(cells: Float64Array, centre: number, scale: number): number {
  const wild = cells.reduce((count, cell) => count + Number(Math.abs(cell - centre) > WILD * scale), 0);
  return wild / (cells.length - countHoles(cells));
}

/** Twice the mean share of wild cells, since either cell of a pair spoils its product, and enough for the worst column. */
export async function chooseTrim({ engine }: Job, columns: readonly Float64Array[]): Promise<number> {
  const { centres, scales } = await engine.host.robust.scales(columns, { method: 'gmad', share: 0.5 });
  const shares = columns.flatMap((cells, j) => (scales[j] > 0 ? [shareOfWild(cells, centres[j], scales[j])] : []));
  const needed = Math.max(LEAST_TRIM, 2 * average(shares), ...shares);
  return Math.min(MOST_TRIM, Math.ceil(1000 * needed) / 1000);
}
