// The device inverts every bridge by its series. The few pairs that float32 cannot prove are strong, or lie where the
// bridge is nearly flat and needs tau to more digits. The cpu device settles those from their exact counts.
import type { Margin } from '../contract.js';
import { type Expansion, expandBridges } from '../cpu/bridge.js';
import { dot } from '../small-vectors.js';
import type { DeviceArray } from './arena.js';
import type { Context, TensorMatrix } from './matrix.js';
import type { Series } from './ops.js';
import { findPairs, positionsOf, writePairs } from './pairs.js';
import { DEGREES, UNPROVED, termCount } from './series.js';

/** The facts of a margin are the norms of its terms past the short and the long degree and of all, and 1 if continuous. */
async function uploadSeries(
  { ops }: Context,
  margins: readonly Margin[],
  { terms, untied }: Expansion,
): Promise<Series> {
  const width = termCount(DEGREES.long);
  const isContinuous = ({ shares, continuous }: Margin): boolean => shares.length === 2 && continuous === 0;
  const facts = margins.flatMap((margin, j) => {
    const normPast = (degree: number): number => {
      const kept = terms.subarray(j * width, j * width + termCount(degree));
      return Math.sqrt(Math.max(0, untied[j] - dot(kept, kept)));
    };
    return [normPast(DEGREES.short), normPast(DEGREES.long), normPast(0), Number(isContinuous(margin))];
  });
  return {
    terms: await ops.upload(new Float32Array(terms), [margins.length, width]),
    facts: await ops.upload(new Float32Array(facts), [margins.length, 4]),
    isAllContinuous: margins.every(isContinuous),
  };
}

export function invertBridges(
  context: Context,
  tau: TensorMatrix,
  margins: readonly Margin[],
  limit: number,
): Promise<{ values: DeviceArray; noise: Float64Array }> {
  return context.space.scoped(async (space) => {
    const expansion = await expandBridges(space, margins, DEGREES.long);
    const { noise } = expansion;
    const series = await uploadSeries(context, margins, expansion);
    const values = await context.ops.invertSeries(await tau.onDevice(), series, limit);
    const unproved = series.isAllContinuous ? null : await findPairs(context, values, UNPROVED, UNPROVED);
    if (!unproved?.sources.length) return { values, noise };
    const roots = await expansion.settle(unproved, await tau.pick(positionsOf(unproved, tau.rows)), limit);
    return { values: await writePairs(context, values, unproved, roots), noise };
  });
}
