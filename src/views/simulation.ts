import type { Simulation } from '../../pipelines/simulation/simulate.js';
import { counted } from '../../pipelines/wording.js';
import { viewGraph } from './graph.js';
import { tableRows } from './tables.js';
import type { View } from './view.js';

/** As rows it is the table, and as a picture or a graph it is the truth. */
export function viewSimulation(simulation: Simulation): View {
  const { table, ...truth } = simulation;
  const view = viewGraph(simulation);
  const columns = table.names.map((name) => ({ name }));
  return {
    ...view,
    document: () => ({ n: table.n, columns, rows: [...tableRows(table)].slice(1), ...truth }),
    rows: () => tableRows(table),
    summary: (writer) => [
      `Simulation of ${counted(table.n, 'row')} and ${counted(columns.length, 'column')}`,
      ...view.summary(writer),
    ],
  };
}
