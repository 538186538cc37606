import { dirname } from 'node:path';
import type { Command } from 'commander';
import type { Experiment } from '../../../pipelines/experiment/experiment.js';
import type { RunOptions } from '../../../pipelines/job.js';
import { refuseUnused } from '../../../pipelines/options.js';
import type { Cluster } from '../../../pipelines/tasks/task.js';
import { runExperimentOn } from '../../cluster/entry-points.js';
import { filesOf, readSpec } from '../../io/experiment-files.js';
import { viewExperiment, viewSummary } from '../../views/experiment.js';
import { sourceOf } from '../analyse.js';
import { addRunFlags } from '../flags.js';
import { type OutputFlags, TABULAR, checkOutputs, inFormats, presentView, writeIfNamed } from '../output.js';
import { withProgress } from '../progress.js';
import { type TaskFlags, addTaskFlags, arrange, presentShard } from '../task-flags.js';

interface Flags extends OutputFlags, TaskFlags, RunOptions {
  readonly summaryOut?: string;
}

async function run(file: string, given: Flags): Promise<void> {
  const { cluster, flags } = arrange(given);
  const { json: _json, formulaGuard: _guard, out, quiet, summaryOut, ...options } = flags;
  if (given.shard) refuseUnused(given, ['summaryOut'], 'with `shard`');
  const [spec, folder] = [await readSpec(sourceOf(file)), dirname(file)];
  await checkOutputs(inFormats(TABULAR, out, summaryOut), [file, ...filesOf(spec, folder)]);
  const conduct = (on: Cluster): Promise<Experiment> =>
    withProgress({ quiet }, (onProgress) => runExperimentOn(on, folder, spec, { ...options, onProgress }));
  if (given.shard) return presentShard(given, cluster, conduct);
  const result = await conduct(cluster);
  await writeIfNamed(summaryOut, viewSummary(result), flags);
  await presentView(result, viewExperiment(result), flags);
}

export function define(command: Command): void {
  addTaskFlags(command.argument('<spec>', 'a JSON file of "data", "methods" and "replicates"; - is standard input'));
  addRunFlags(command, 'a row for each trial (.csv, .tsv)')
    .option('--summary-out <file>', "write each cell's means and standard errors to .csv, .tsv or .json")
    .addHelpText(
      'after',
      `
A spec:
  {
    "data": [{ "simulate": { "graph": "hub", "p": 50 }, "grid": { "n": [100, 400] } }, { "file": "survey.csv" }],
    "methods": [{ "grid": { "select": ["refit", "stars"] } }, { "method": "clime" }],
    "replicates": 20
  }`,
    )
    .action(run);
}
