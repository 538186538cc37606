// The task of an experiment: one method on one replicate of one table. Checkpoints store the value that it returns.
import { pickValues } from '../../kernels/small-vectors.js';
import { type Column, type Remark, Table } from '../data/table.js';
import { STREAMS, runJob } from '../job.js';
import { sampleRows } from '../selection/folds.js';
import { type SimulationOptions, simulate } from '../simulation/simulate.js';
import { type Dataset, type Packed, packDataset } from '../tasks/dataset.js';
import type { Performer } from '../tasks/perform.js';
import type { Place, Task } from '../tasks/task.js';
import { ANALYSES, type AnalysisName, type Scores, type Truth } from './analyses.js';

export interface TrialOptions {
  /** Null where the task has a dataset. */
  readonly simulate: SimulationOptions | null;
  readonly rows: number | null;
  readonly analysis: AnalysisName;
  readonly method: object;
}

export interface TrialValue {
  readonly scores: Scores;
  readonly seconds: number;
  /** Their codes. */
  readonly warnings: readonly string[];
}

interface SampleFacts {
  readonly columns: readonly Omit<Column, 'values'>[];
  readonly remarks: readonly Remark[];
  readonly edges: readonly (readonly string[])[] | null;
}

export function packSample(table: Table, edges: SampleFacts['edges']): Packed {
  const { columns, remarks } = table;
  const described = columns.map(({ name, labels, typo, style, order, notes }) => ({
    name,
    labels,
    typo,
    style,
    order,
    notes,
  }));
  return packDataset({ facts: { columns: described, remarks, edges }, arrays: columns.map(({ values }) => values) });
}

async function drawSample(
  { seed, options }: Task<TrialOptions>,
  { facts, arrays }: Dataset<SampleFacts>,
  place: Place,
): Promise<Truth & { table: Table }> {
  // On the cpu device, so that every device is given the same table.
  const settings = { ...place, device: 'cpu', seed, onProgress: undefined } as const;
  if (options.simulate !== null) return simulate({ ...options.simulate, ...settings });
  let cells = arrays;
  if (options.rows !== null) {
    const { rows } = await runJob(settings, async (job) => ({
      rows: (await sampleRows(job, arrays[0].length, options.rows!, STREAMS.trialRows)).toSorted(),
    }));
    cells = arrays.map((values) => pickValues(values, rows));
  }
  const columns = facts.columns.map((column, j) => ({ ...column, values: cells[j] }));
  return { table: new Table(columns, facts.remarks), edges: facts.edges ?? undefined };
}

export const runTrial: Performer<TrialOptions, SampleFacts, TrialValue> = async (task, dataset, place, cluster) => {
  const { table, ...truth } = await drawSample(task, dataset, place);
  const { analysis, method } = task.options;
  const start = performance.now();
  const { result, score } = await ANALYSES[analysis].run(table, { ...method, ...place, seed: task.seed }, cluster);
  const seconds = Math.round(1000 * (performance.now() - start)) / 1e6;
  const warnings = [...new Set(result.warnings.map(({ code }) => code))];
  return { run: result.run, value: { scores: score(truth), seconds, warnings } };
};
