// The latent correlation of Fan et al. (2017) and Yoon et al. (2020), for any pair of margins.
import type { DeviceMatrix, Margin } from '../../kernels/contract.js';
import { softThreshold } from '../../kernels/scalars.js';
import { type Kind, marginOf } from '../data/column-types.js';
import { hostCells } from '../data/source.js';
import { type Variables, rankCells } from '../data/variables.js';
import { type Job, silenced } from '../job.js';

import type { Pointwise } from './estimators.js';

/** Near +-1 most bridges are flat, so the data cannot tell values beyond this apart. */
export const CORRELATION_LIMIT = 0.999;

type Ranked = Pick<Variables, 'cells' | 'ranks'> & { readonly columns: readonly Kind[] };

function marginsOf({ columns, ranks }: Ranked): Margin[] {
  return columns.map((column, position) => marginOf(column, ranks.tallies[position]));
}

export async function latent(job: Job, variables: Ranked): Promise<Pointwise> {
  job.begin('counting concordant pairs');
  const { values: tau, shared } = await job.engine.concordance(variables.ranks);
  job.begin('inverting bridges');

  const { values, noise } = await job.engine.invertBridges(tau, marginsOf(variables), CORRELATION_LIMIT);
  return { values, shared, tau, noise };
}

/** Half an observation nearer to 0. */
export function softenTau(tau: number, rows: number): number {
  return softThreshold(tau, 1 / rows);
}

/**
 * Two rare levels usually never meet, which puts their pair at -0.999 even if they are independent. As the usual
 * correction for an empty cell does, this moves the tau of each clamped pair half an observation towards 0. It takes
 * over `values`: they are returned or released.
 */
export async function softenClamps(
  { engine }: Job,
  variables: Ranked,
  { values, tau, shared }: Pointwise,
): Promise<DeviceMatrix> {
  if (tau === null) return values;
  const clamped = await engine.findPairs(values, CORRELATION_LIMIT, Infinity);
  if (clamped.sources.length === 0) return values;
  engine.release(values);
  const counts = shared && (await engine.readPairs(shared, clamped));
  const taus = (await engine.readPairs(tau, clamped)).map((value, pair) =>
    softenTau(value, counts?.[pair] ?? variables.cells.n),
  );
  const softened = await engine.writePairs(tau, clamped, taus);
  const latentValues = (await engine.invertBridges(softened, marginsOf(variables), CORRELATION_LIMIT)).values;
  engine.release(softened);
  return latentValues;
}

/** The pointwise estimates for columns on the host, without stages or warnings. The caller releases them. */
export async function latentEstimates(
  job: Job,
  columns: readonly Kind[],
  data: readonly Float64Array[],
): Promise<DeviceMatrix> {
  const cells = hostCells(job, data);
  const variables = { columns, cells, ranks: await rankCells(silenced(job), cells) };
  const pointwise = await latent(silenced(job), variables);
  const estimates = await softenClamps(job, variables, pointwise);
  job.engine.release(variables.ranks, pointwise.tau, pointwise.shared);
  return estimates;
}
