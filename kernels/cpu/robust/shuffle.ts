// The bias and the variance of a robust correlation under independence. Both depend on the shape of the columns.
import type { Draws } from '../../contract.js';
import type { NullEstimates, ScatterPlan } from '../../robust.js';
import { normalDensity } from '../../scalars.js';
import { placeStream } from '../latent/boxes.js';
import type { Workspace } from '../runtime/workspace.js';
import { COSTS, placePlan, standardise } from './scatter.js';
import { keptSquare } from './trimmed-products.js';

const ROUNDS = 48;
const MOST_ROWS = 20_000;
/** A mean within so many standard errors of 0 is no bias. */
const STANDARD_ERRORS = 4.5;
/** Fewer rows have too few orders for a bias to be told from chance. */
const LEAST_ROWS = 20;
const STEP = 0.1;
const REACH = 8;

/** The limit of n times the variance for normal columns. A scale's is that of its share, over its density squared. */
function normalVariance({ kernels }: Workspace, { method, share }: ScatterPlan): number {
  if (method === 'trimmed') return 1 / keptSquare(1 - share);
  const quantile = kernels.normalQuantile((1 + share) / 2);
  const density = 2 * quantile * normalDensity(quantile);
  if (method === 'gmad') return (2 * share * (1 - share)) / density ** 2;
  let variance = 0;
  for (let x = -REACH; x < REACH; x += STEP) {
    const within = kernels.normalCdf(x + Math.SQRT2 * quantile) - kernels.normalCdf(x - Math.SQRT2 * quantile);
    variance += 4 * (within - share) ** 2 * normalDensity(x) * STEP;
  }
  return (2 * variance) / density ** 2;
}

export async function shuffle(
  space: Workspace,
  columns: readonly Float64Array[],
  plan: ScatterPlan,
  draws: Omit<Draws, 'distribution'>,
): Promise<NullEstimates> {
  const { data, counts } = await standardise(space, columns, plan);
  const { rows: size, columns: rows } = data;
  const estimates = space.doubles(size * ROUNDS);
  const cost = COSTS[plan.method] * estimates.length * Math.min(rows, MOST_ROWS);
  await space.run(
    'robustShuffleTask',
    { tasks: size, cost, scratchBytes: space.call('robustRoomBytes', rows), isMainStep: true },
    ...([placePlan(space, plan, true), placeStream(space, { ...draws, firstRow: 0 })] as const),
    ...([data.data, rows, MOST_ROWS, ROUNDS, estimates] as const),
  );
  const least = normalVariance(space, plan);
  const [biases, variances] = [new Float64Array(size), new Float64Array(size)];
  for (let j = 0; j < size; j++) {
    const own = estimates.subarray(j * ROUNDS, (j + 1) * ROUNDS);
    const mean = own.reduce((sum, estimate) => sum + estimate, 0) / ROUNDS;
    const variance = own.reduce((sum, estimate) => sum + (estimate - mean) ** 2, 0) / (ROUNDS - 1);
    const isBiased = counts[j] >= LEAST_ROWS && Math.abs(mean) > STANDARD_ERRORS * Math.sqrt(variance / ROUNDS);
    biases[j] = isBiased ? mean : 0;
    variances[j] = Math.max(least, Math.min(counts[j], MOST_ROWS) * (variance + (mean - biases[j]) ** 2));
  }
  return { biases, variances };
}
