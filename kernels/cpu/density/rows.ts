// Lays out a copula for assembly/density/rows.ts, and scores rows with it.
import type { Columns, Copula, GaussianPart, Link } from '../../density.js';
import type { Workspace } from '../runtime/workspace.js';
import { COST_PER_TABLE, placeColumns } from './columns.js';

const ROLES = { outside: 0, member: 1, pedicel: 2 };
/** In nanoseconds. */
const TASK_COST = 2e5;

async function placeForest(space: Workspace, { links, masses }: Copula): Promise<Int32Array> {
  const parents = space.intsFrom(links.map(({ parent }) => parent));
  const children = space.intsFrom(links.map(({ child }) => child));
  const bandwidths = space.doublesFrom(links.map(({ bandwidth }) => bandwidth));
  const tables = placeColumns(
    space,
    links.map(({ counts }) => counts),
  );
  const placedMasses = space.doublesFrom(masses);
  const scratchBytes = 8 * space.call('ratioScratchDoubles');
  const plan = { tasks: links.length, cost: COST_PER_TABLE * links.length, scratchBytes };
  await space.run('ratiosTask', plan, parents, children, bandwidths, placedMasses, tables);
  return space.record([links.length, parents, children, tables, placedMasses]);
}

function findRoles(size: number, links: readonly Link[], gaussian: GaussianPart | null): Int32Array {
  const roles = new Int32Array(size);
  for (const j of [...(gaussian?.sources ?? []), ...(gaussian?.targets ?? [])]) roles[j] = ROLES.member;
  for (const j of links.flatMap(({ parent, child }) => [parent, child]))
    if (roles[j] !== ROLES.outside) roles[j] = ROLES.pedicel;
  return roles;
}

function placeBlossoms(space: Workspace, gaussian: GaussianPart, roles: Int32Array): Int32Array {
  const { sources, targets, values, diagonal } = gaussian;
  const pairs = [space.intsFrom(sources), space.intsFrom(targets)];
  return space.record([
    values.length,
    ...pairs,
    space.doublesFrom(values),
    space.doublesFrom(diagonal),
    space.intsFrom(roles),
  ]);
}

function mostHolesInRow(columns: Columns): number {
  const holes = new Int32Array(columns[0]?.length ?? 0);
  for (const column of columns)
    for (let row = 0; row < column.length; row++) if (Number.isNaN(column[row])) holes[row]++;
  return holes.reduce((most, count) => Math.max(most, count), 0);
}

export async function logCopula(space: Workspace, scores: Columns, copula: Copula): Promise<Float64Array> {
  const { links, gaussian } = copula;
  const [size, rows] = [scores.length, scores[0].length];
  const roles = findRoles(size, links, gaussian);
  const holes = mostHolesInRow(scores.filter((_, j) => roles[j] !== ROLES.outside));
  const rowCost = 5 * size + 50 * links.length + 3 * (gaussian?.values.length ?? 0) + holes ** 3 / 4;
  const rowsPerTask = Math.ceil(TASK_COST / rowCost);
  const scratchBytes = 8 * space.call('rowScratchDoubles', size, holes);
  const forest = await placeForest(space, copula);
  const logarithms = space.doubles(rows);
  await space.run(
    'logCopulaTask',
    { tasks: Math.ceil(rows / rowsPerTask), cost: rows * rowCost, scratchBytes, isMainStep: true },
    ...([rowsPerTask, placeColumns(space, scores), rows, size, forest] as const),
    gaussian && placeBlossoms(space, gaussian, roles),
    logarithms,
  );
  return logarithms.map((logarithm) => logarithm + (gaussian?.logDeterminant ?? 0) / 2);
}
