// Every method on every replicate of every table, as one task each.
import { LimitError, OptionError } from '../../kernels/errors.js';
import { bytesFor } from '../../kernels/memory.js';
import { type Job, RUN_SCHEMAS, type Reported, type RunOptions, type Warning, version } from '../job.js';
import { parseOptions, refuseUnused } from '../options.js';
import { tooManyFailures, warnOfFailures } from '../tasks/failures.js';
import { TASK_SCHEMAS, type TaskOptions } from '../tasks/options.js';
import { type Cluster, type Finished, type Run, type Task, type TaskFailure, taskSeed } from '../tasks/task.js';
import { counted, listed } from '../wording.js';
import { type DataCell, type MethodCell, type ReadFiles, dataCells, methodCells } from './cells.js';
import { type ExperimentSpec, MOST_TRIALS, parseSpec, within } from './spec.js';
import { type TidyRow, estimateOf, tidy } from './tables.js';
import type { TrialOptions, TrialValue } from './trial.js';

export interface ExperimentOptions extends RunOptions, TaskOptions {}

export interface Experiment extends Reported {
  /**
   * A row for each method on each replicate: `data`, `method`, the options of the grids, `replicate`, `seed`, the scores,
   * `seconds`, `device`, the codes of its `warnings`, and the message of its `failure`.
   */
  readonly trials: readonly TidyRow[];
  /** A row for each score of each cell: the same labels, `score`, `count`, `mean` and `standardError`. */
  readonly summary: readonly TidyRow[];
  readonly failures: readonly TaskFailure[];
}

const DEFAULT_REPLICATES = 10;
/** Most wide tables have this one. */
const USUAL_WARNING = 'repaired';
/** The one row of a cell whose trials all failed. */
const NO_ESTIMATE = { score: null, count: 0, mean: null, standardError: null };

interface Group {
  readonly data: DataCell;
  readonly method: MethodCell;
  /** One for each replicate. */
  readonly tasks: readonly Task<TrialOptions>[];
}

async function cellsOf<Entry, Cell extends { labels: object }>(
  list: string,
  entries: readonly Entry[],
  unfold: (entry: Entry) => Promise<Cell[]>,
): Promise<Cell[]> {
  const cells = new Map<string, Cell>();
  for (const [position, entry] of entries.entries()) {
    await within(`entry ${position + 1} of "${list}"`, async () => {
      for (const cell of await unfold(entry)) {
        const key = JSON.stringify(cell.labels);
        if (cells.has(key))
          throw new OptionError(
            'bad-option',
            `Two cells are labelled ${key}. Give each entry its own \`name\`, and each value once.`,
          );
        cells.set(key, cell);
      }
    });
  }
  return [...cells.values()];
}

async function planTrials(
  given: ExperimentSpec,
  seed: number,
  readFiles: ReadFiles,
): Promise<{ groups: Group[]; run: Run }> {
  const spec = await parseSpec(given);
  const seeds =
    spec.seeds ?? Array.from({ length: spec.replicates ?? DEFAULT_REPLICATES }, (_, index) => taskSeed(seed, index));
  const named = await cellsOf('methods', spec.methods, methodCells);
  const tables = await cellsOf('data', spec.data, (entry) => dataCells(entry, seeds, readFiles));
  const ofData = new Set(tables.flatMap(({ labels }) => Object.keys(labels)));
  const methods = named.map((cell) => {
    const labels = Object.entries(cell.labels).map(([name, level]) => [
      ofData.has(name) ? `method.${name}` : name,
      level,
    ]);
    return { ...cell, labels: Object.fromEntries(labels) as MethodCell['labels'] };
  });
  const count = tables.length * methods.length * seeds.length;
  if (count > MOST_TRIALS)
    throw new LimitError('too-large', `The experiment has ${count} trials, and the limit is ${MOST_TRIALS}. Split it.`);

  let [cells, index] = [0, 0];
  function tasksOf(
    { sources, simulate, rows }: DataCell,
    { analysis, method, squares }: MethodCell,
  ): Task<TrialOptions>[] {
    const options = { simulate, rows, analysis, method };
    cells++;
    return sources.map(({ packed, variables, observations }, replicate) => ({
      kind: 'trial',
      index: index++,
      name: `cell-${cells}-replicate-${replicate + 1}`,
      seed: seeds[replicate],
      data: packed?.hash ?? null,
      options,
      bytes: bytesFor(variables, observations, squares),
    }));
  }
  // Cell by cell, so that a checkpoint knows which table each one had.
  const sources = tables.flatMap((cell) => [...new Set(cell.sources)]);
  const run = {
    options: {
      data: tables.map(({ simulate, rows }) => ({ simulate, rows })),
      methods: methods.map(({ analysis, method }) => ({ analysis, method })),
      // More replicates only add tasks.
      ...(spec.seeds ? { seeds: spec.seeds } : { seed }),
    },
    datasets: sources.flatMap(({ packed }) => packed ?? []),
    workload: sources.reduce((widest, source) => (source.variables > widest.variables ? source : widest)),
  };
  return {
    run,
    groups: tables.flatMap((data) => methods.map((method) => ({ data, method, tasks: tasksOf(data, method) }))),
  };
}

function tabulate(
  groups: readonly Group[],
  { results, failures }: Finished<TrialValue>,
): Pick<Experiment, 'trials' | 'summary'> {
  const finished = new Map(results.map((result) => [result.task.name, result]));
  const causes = new Map(failures.map(({ task, message }) => [task, message]));
  const trials = groups.flatMap(({ data, method, tasks }) =>
    tasks.map(({ name, seed }, replicate) => {
      const { value, device = null } = finished.get(name) ?? {};
      const facts = {
        seconds: value?.seconds ?? null,
        device,
        warnings: value?.warnings.join(' ') || null,
        failure: causes.get(name) ?? null,
      };
      return [data.labels, method.labels, { replicate: replicate + 1, seed }, value?.scores ?? {}, facts];
    }),
  );
  const summary = groups.flatMap(({ data, method, tasks }): object[][] => {
    const values = tasks.flatMap(({ name }) => finished.get(name)?.value ?? []);
    if (values.length === 0) return [[data.labels, method.labels, NO_ESTIMATE]];
    const scored = values.map(({ scores, seconds }): Record<string, number | null> => ({ ...scores, seconds }));
    return Object.keys(scored[0]).flatMap((score) => {
      const known = scored.flatMap((scores) => scores[score] ?? []);
      return known.length === 0 ? [] : [[data.labels, method.labels, { score, ...estimateOf(known) }]];
    });
  });
  return { trials: tidy(trials), summary: tidy(summary) };
}

function warnOfTrials(warn: Job['warn'], { results, failures }: Finished<TrialValue>): void {
  warnOfFailures(warn, failures, results.length + failures.length);
  const counts = new Map<string, number>();
  for (const code of results.flatMap(({ value }) => value.warnings))
    if (code !== USUAL_WARNING) counts.set(code, (counts.get(code) ?? 0) + 1);
  const each = [...counts].map(([code, count]) => `${code} in ${counted(count, 'trial')}`);
  if (each.length > 0) warn('trials-warned', `Some trials had warnings, which their rows list: ${listed(each)}.`);
}

/** In a shard, the trials of other shards have no scores. */
export async function conductExperiment(
  spec: ExperimentSpec,
  options: ExperimentOptions | undefined,
  { cluster, readFiles }: { readonly cluster: Cluster; readonly readFiles: ReadFiles },
): Promise<Experiment> {
  const settings = parseOptions({ ...RUN_SCHEMAS, ...TASK_SCHEMAS }, options);
  const { groups, run } = await planTrials(spec, settings.seed, readFiles);
  if (spec.seeds) refuseUnused(options, ['seed'], 'with the "seeds" of the spec');
  const warnings: Warning[] = [];
  const warn: Job['warn'] = (code, message, columns = []) => void warnings.push({ code, message, columns });
  const finished = await cluster(run, { ...settings, warn }, (runTasks) =>
    runTasks<TrialValue>(
      'running the trials',
      groups.flatMap(({ tasks }) => tasks),
    ),
  );
  const { results, failures } = finished;
  if (results.length === 0 && failures.length > 0) throw tooManyFailures(failures, failures.length);
  warnOfTrials(warn, finished);
  const device = [...new Set(results.map((result) => result.device))].toSorted().join(', ');
  return { ...tabulate(groups, finished), failures, warnings, run: { version, device, seed: settings.seed } };
}
