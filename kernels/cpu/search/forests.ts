// The best forest on what some factors leave of a covariance matrix, and on what one more hub would leave.
import { pairKey, pairsOfKeys } from '../../pairs.js';
import type { Forest, Remainder } from '../../search.js';
import { concatenate } from '../../small-vectors.js';
import { gridOver, transposed } from '../linear/grid.js';
import { multiply } from '../linear/product.js';
import type { Workspace } from '../runtime/workspace.js';

interface Placed {
  readonly size: number;
  readonly covariance: Float64Array;
  /** The same, with NaN at the barred pairs. */
  readonly open: Float64Array;
}

async function place(space: Workspace, { matrix, factors, hubs, barred }: Remainder): Promise<Placed> {
  const size = Math.sqrt(matrix.length);
  const covariance = space.doublesFrom(matrix);
  if (factors.length > 0) {
    const rows = gridOver(space.doublesFrom(concatenate(factors)), factors.length, size);
    await multiply(space, gridOver(covariance, size, size), transposed(rows), rows, { add: -1 });
  }
  for (const hub of hubs) {
    for (let j = 0; j < size; j++) covariance[hub * size + j] = covariance[j * size + hub] = Number(j === hub);
  }
  const open = barred.sources.length > 0 ? space.doublesFrom(covariance) : covariance;
  barred.sources.forEach((j, e) => (open[j * size + barred.targets[e]] = open[barred.targets[e] * size + j] = NaN));
  return { size, covariance, open };
}

export async function bestForest(space: Workspace, remainder: Remainder): Promise<Forest | null> {
  const { size, covariance, open } = await place(space, remainder);
  const [parents, scratch] = [space.ints(size), space.doubles(space.call('forestScratchDoubles', size))];
  if (space.call('findForest', open, size, parents, scratch) === Infinity) return null;
  const keys = Array.from(parents).flatMap((parent, child) => (parent < 0 ? [] : [pairKey(parent, child, size)]));
  const { sources, targets } = pairsOfKeys(keys, size);
  const variances = Float64Array.from(parents, (_, j) => covariance[j * (size + 1)]);
  const correlations = Float64Array.from(
    sources,
    (j, e) => covariance[j * size + targets[e]] / Math.sqrt(variances[j] * variances[targets[e]]),
  );
  return { sources, targets, correlations, variances };
}

export async function tryHubs(
  space: Workspace,
  remainder: Remainder,
  candidates: readonly number[],
): Promise<Float64Array> {
  const { size, covariance, open } = await place(space, remainder);
  const results = space.doubles(candidates.length);
  const plan = {
    tasks: candidates.length,
    cost: candidates.length * size * size,
    scratchBytes: 8 * space.call('forestScratchDoubles', size),
    isMainStep: true,
  };
  await space.run('tryHubTask', plan, covariance, open, size, space.intsFrom(candidates), results);
  return results.slice();
}
