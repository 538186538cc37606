import type { Pairs } from '../../contract.js';
import { CELLS, type Columns, type DensitySteps } from '../../density.js';
import { SORT_COUNTER_BYTES } from '../ranks.js';
import type { Workspace } from '../runtime/workspace.js';
import { COST_PER_TABLE, placeColumns } from './columns.js';
import { logCopula } from './rows.js';

async function normalScores(space: Workspace, reference: Columns, values: Columns): Promise<Float64Array[]> {
  const [known, rows] = [reference[0].length, values[0].length];
  const scores = placeColumns(space, values);
  const tasks = values.length;
  const plan = { tasks, cost: 100 * tasks * (known + rows), scratchBytes: 32 * known + SORT_COUNTER_BYTES };
  await space.run('normalScoresTask', plan, placeColumns(space, reference), known, scores, rows);
  return values.map((_, j) => scores.slice(j * rows, (j + 1) * rows));
}

async function degreesOfFreedom(space: Workspace, scores: Columns, bandwidth: number): Promise<Float64Array> {
  const [tasks, rows] = [scores.length, scores[0].length];
  const freedoms = space.doubles(tasks);
  const plan = { tasks, cost: tasks * (3 * rows + 2 * CELLS ** 2), scratchBytes: 24 * CELLS };
  await space.run('freedomTask', plan, placeColumns(space, scores), rows, space.doublesFrom([bandwidth]), freedoms);
  return freedoms.slice();
}

async function countCells(space: Workspace, parent: Float64Array, child: Float64Array): Promise<Float64Array> {
  const counts = space.doubles(CELLS ** 2);
  space.call('countCells', space.doublesFrom(parent), space.doublesFrom(child), parent.length, counts);
  return counts.slice();
}

async function heldOutGains(
  space: Workspace,
  training: Columns,
  heldOut: Columns,
  { sources, targets }: Pairs,
  bandwidth: number,
): Promise<Float64Array> {
  // A path asks for a few pairs at a time, so only their variables are copied.
  const used = [...new Set([...sources, ...targets])];
  const places = new Map(used.map((variable, place) => [variable, place]));
  const placeUsed = (columns: Columns): Float64Array =>
    placeColumns(
      space,
      used.map((variable) => columns[variable]),
    );
  const [tasks, trainingRows, heldOutRows] = [sources.length, training[0].length, heldOut[0].length];
  const gains = space.doubles(tasks);
  const cost = tasks * (COST_PER_TABLE + 5 * (trainingRows + heldOutRows));
  await space.run(
    'heldOutGainTask',
    { tasks, cost, scratchBytes: 8 * space.call('ratioScratchDoubles') },
    space.intsFrom(sources.map((variable) => places.get(variable)!)),
    space.intsFrom(targets.map((variable) => places.get(variable)!)),
    ...([placeUsed(training), trainingRows, placeUsed(heldOut), heldOutRows] as const),
    space.doublesFrom([bandwidth]),
    gains,
  );
  return gains.slice();
}

export function densitySteps(root: Workspace): DensitySteps {
  return {
    normalScores: (...inputs) => root.scoped((space) => normalScores(space, ...inputs)),
    degreesOfFreedom: (...inputs) => root.scoped((space) => degreesOfFreedom(space, ...inputs)),
    countCells: (...inputs) => root.scoped((space) => countCells(space, ...inputs)),
    heldOutGains: (...inputs) => root.scoped((space) => heldOutGains(space, ...inputs)),
    logCopula: (...inputs) => root.scoped((space) => logCopula(space, ...inputs)),
  };
}
