import type { Neighbourhood, Refitted } from '../../discrete.js';
import type { Argument, Workspace } from '../runtime/workspace.js';
import { cutBlock, widthOf } from './blocks.js';
import { type Node, type Nodes, readSummary } from './nodes.js';

interface Placed {
  readonly size: number;
  readonly fields: readonly Argument[];
  read(): Refitted;
}

function place(space: Workspace, node: Node, column: number, neighbourhood: Neighbourhood): Placed {
  const { starts, width } = node;
  const features: number[] = [];
  const owners: number[] = [];
  // Where each term's features begin among those of this regression.
  const positions = new Map<number, number>();
  const members: number[] = [];
  const addMembers = (term: number): void => {
    if (!positions.has(term)) {
      positions.set(term, features.length);
      for (let feature = starts[term]; feature < starts[term + 1]; feature++) {
        features.push(feature);
        owners.push(term);
      }
    }
    for (let i = 0; i < widthOf(starts, term); i++) members.push(positions.get(term)! + i);
  };
  addMembers(column);
  const testStarts = [members.length];
  for (const terms of neighbourhood) {
    for (const term of [column, ...terms]) addMembers(term);
    testStarts.push(members.length);
  }
  positions.delete(column);

  const [size, tests] = [features.length, neighbourhood.length];
  const [coefficients, gains, inflations] = [width * size, tests, tests].map((length) => space.doubles(length));
  const fields = [
    [size, space.intsFrom(features), space.intsFrom(owners)],
    [tests, space.intsFrom(testStarts), space.intsFrom(members)],
    [coefficients, gains, inflations],
  ].flat();
  function read(): Refitted {
    const blocks = new Map<number, Float64Array>();
    for (const [term, at] of positions) blocks.set(term, cutBlock(coefficients, size, at, at + widthOf(starts, term)));
    return { blocks, ...readSummary(node), gains: gains.slice(), inflations: inflations.slice() };
  }
  return { size, fields, read };
}

export async function refit(
  space: Workspace,
  nodes: Nodes,
  neighbourhoods: readonly Neighbourhood[],
): Promise<Refitted[]> {
  const placed = nodes.list.map((node, column) => place(space, node, column, neighbourhoods[column]));
  const largest = placed.reduce((most, { size }) => Math.max(most, size), 0);
  const plan = {
    tasks: placed.length,
    cost: placed.reduce((sum, { size }) => sum + size ** 3, 0),
    scratchBytes: 8 * space.call('blockRefitScratchDoubles', largest),
  };
  const records = space.record(placed.flatMap(({ fields }) => fields));
  await space.run('blockRefitTask', plan, nodes.records, records, nodes.hasHoles);
  return placed.map(({ read }) => read());
}
