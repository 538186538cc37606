// The group lassos of all columns, in rounds: each round solves on a working set and then checks every term.
import type { Design, DiscreteSolver } from '../../discrete.js';
import { largestOf } from '../../small-vectors.js';
import type { Workspace } from '../runtime/workspace.js';
import { blocksInUse } from './blocks.js';
import { type Nodes, readSummary } from './nodes.js';

export function groupLassos(space: Workspace, nodes: Nodes, design: Design): DiscreteSolver['nodewise'] {
  const { records, list, widest, mostFeatures } = nodes;
  const { tolerance, maxIterations } = design;
  const [batch, supports] = [space.ints(list.length), space.ints(list.length).fill(0)];
  const violations = space.doubles(list.length);

  return async (lambda) => {
    let open = Array.from(list.keys());
    let iterations = 0;
    for (; open.length > 0 && iterations < maxIterations; iterations++) {
      batch.set(open);
      const support = largestOf(supports);
      const plan = {
        tasks: open.length,
        cost: open.length * widest * (support + 4) * (mostFeatures + 10 * support),
        scratchBytes: 8 * space.call('groupLassoScratchDoubles', support, widest, mostFeatures),
      };
      await space.run('groupLassoTask', plan, records, batch, lambda, tolerance, widest, supports, violations);
      open = open.filter((column) => violations[column] > tolerance);
    }
    const regressions = list.map((node, column) => ({
      blocks: blocksInUse(node.coefficients, node.starts, column),
      ...readSummary(node),
    }));
    const misfit = regressions.reduce((sum, { logDeterminant }) => sum + logDeterminant / 2, 0);
    return { regressions, misfit, residual: largestOf(violations), iterations };
  };
}
