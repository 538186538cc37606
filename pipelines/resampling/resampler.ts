// What the schemes of resampling share: the table as a dataset, their tasks, and an account of what went wrong in them.
import { OptionError } from '../../kernels/errors.js';
import { bytesFor } from '../../kernels/memory.js';
import type { Edge } from '../graph/estimate.js';
import { type GraphData, rowsFor } from '../graph/graph-data.js';
import { type GraphPlan, squaresFor } from '../graph/graph-options.js';
import { readWeights } from '../graph/penalty.js';
import type { Job } from '../job.js';
import { optionsWithout } from '../options.js';
import { type Packed, packDataset } from '../tasks/dataset.js';
import { tooManyFailures, warnOfFailures } from '../tasks/failures.js';
import { type Cluster, type Finished, type RunTasks, type Task, type TaskFailure, taskSeed } from '../tasks/task.js';
import { counted, listed, quote } from '../wording.js';
import { LEAST_ROWS } from './options.js';
import type { Draw, Fitted, Resample, ResampleOptions, Scheme, TableFacts } from './tasks.js';

/** What every scheme reports. */
export interface Resampled {
  /** The resamples that gave a result. */
  readonly count: number;
  /** The columns that had only one value in some resamples, and so no edge there. */
  readonly constantColumns: readonly { readonly name: string; readonly count: number }[];
  readonly failures: readonly TaskFailure[];
}

/** The samples of one scheme, and what became of them. */
export interface Refits extends Finished<Resample> {
  readonly tasks: readonly Task[];
}

export type NamedPair = Pick<Edge, 'source' | 'target'>;

const SUBSAMPLES = { stars: 20, stability: 50 };
/** These only add tasks or summarise them, so a checkpoint serves any value. */
const SHAPE_NO_OUTCOME = ['bootstrap', 'caseDropping', 'coverage', 'minFrequency'];
const NOUNS: Record<Scheme, string> = {
  subsample: 'subsample',
  bootstrap: 'bootstrap sample',
  'case-dropping': 'case-dropping sample',
};

async function packTable(data: GraphData, { settings }: GraphPlan): Promise<Packed> {
  const { columns, cells, groups } = rowsFor(data, 'Resampling');
  const facts: TableFacts = {
    // Field by field, so that a new field does not change the hash that checkpoints hold.
    columns: columns.map(({ name, type, truncation, levels, distinct, missing }) => ({
      name,
      type,
      truncation,
      levels,
      distinct,
      missing,
    })),
    groups: groups && { column: groups.column, labels: groups.labels },
  };
  const { penaltyWeights } = settings;
  const weights = penaltyWeights === undefined ? [] : (await readWeights(penaltyWeights, data.names)).data;
  const arrays = [...(await cells.toHost()), new Float64Array(groups?.codes ?? []), new Float64Array(weights)];
  return packDataset({ facts, arrays });
}

export class Resampler {
  readonly job: Job;
  readonly data: GraphData;
  readonly plan: GraphPlan;
  /** Other jobs run meanwhile. */
  readonly run: RunTasks;
  private readonly hash: string;

  constructor(job: Job, data: GraphData, plan: GraphPlan, hash: string, runTasks: RunTasks) {
    this.job = job;
    this.data = data;
    this.plan = plan;
    this.hash = hash;
    this.run = (stage, tasks) => job.engine.standAside(() => runTasks(stage, tasks));
  }

  /** The number of subsamples, and the rows in each (Liu, Roeder and Wasserman 2010). */
  get subsampling(): { count: number; rows: number } {
    const { subsamples, subsampleRows } = this.plan.settings;
    const { n } = this.data;
    const rows = subsampleRows ?? Math.floor(Math.min(10 * Math.sqrt(n), 0.8 * n));
    if (rows >= LEAST_ROWS && rows < n)
      return { count: subsamples ?? SUBSAMPLES[this.plan.select as keyof typeof SUBSAMPLES], rows };
    const remedy = n > LEAST_ROWS ? `Set \`subsampleRows\` below ${n}` : 'Choose another `select`';
    throw new OptionError(
      'too-few-rows',
      `Subsamples of ${counted(rows, 'row')} do not suit a table of ${n}. ${remedy}.`,
    );
  }

  /** Null where a resample chooses its own. StARS would need subsamples of each. */
  heldPenalty(lambda: number): number | null {
    return this.plan.select === null || this.plan.select === 'stars' ? lambda : null;
  }

  /** A resumed StARS can choose another penalty, if a lost subsample is back. So samples at the old one get other names. */
  refit(scheme: Scheme, index: number, rows: number, lambda: number): Task {
    const task = this.task<ResampleOptions>('resample', index, { scheme, rows, lambda: this.heldPenalty(lambda) });
    return this.plan.select === 'stars' ? { ...task, name: `${task.name}-at-${lambda.toPrecision(3)}` } : task;
  }

  task<Options extends Draw>(kind: Task['kind'], index: number, options: Omit<Options, 'graph'>): Task {
    return {
      kind,
      name: `${options.scheme}-${index + 1}`,
      index,
      seed: taskSeed(this.job.seed, index),
      data: this.hash,
      options: { ...options, graph: this.plan.recipe },
      bytes: bytesFor(this.data.names.length, options.rows, squaresFor(this.plan.settings)),
    };
  }

  pairAt(key: number): NamedPair {
    const { names } = this.data;
    return { source: names[Math.floor(key / names.length)], target: names[key % names.length] };
  }

  /** Refuses if too few resamples are left to vary. */
  checkEnough(count: number, failures: readonly TaskFailure[]): void {
    if (count < 2) throw tooManyFailures(failures, count + failures.length);
  }

  /** Warns of whatever it counts. */
  account(scheme: Scheme, fits: readonly Fitted[], failures: readonly TaskFailure[]): Resampled {
    const { warn } = this.job;
    const count = fits.length;
    this.checkEnough(count, failures);
    warnOfFailures(warn, failures, count + failures.length);
    const all = counted(count, NOUNS[scheme]);

    const times = new Int32Array(this.data.names.length);
    for (const { constant } of fits) for (const position of constant) times[position]++;
    const constant = this.data.names.flatMap((name, j) => (times[j] > 0 ? [{ name, count: times[j] }] : []));
    if (constant.length > 0) {
      const each = listed(constant.map((column) => `${quote(column.name)} in ${column.count}`));
      const message = `Among ${all}, there was only one value of ${each}. Such a column has no edge in that sample.`;
      warn(
        'constant-in-resample',
        message,
        constant.map(({ name }) => name),
      );
    }
    const unconverged = fits.filter(({ converged }) => !converged).length;
    if (unconverged > 0)
      warn('resample-not-converged', `The fit did not converge on ${unconverged} of ${all}. Raise \`maxIterations\`.`);
    return { count, constantColumns: constant, failures };
  }
}

export async function withResampler<Result>(
  job: Job,
  data: GraphData,
  plan: GraphPlan,
  cluster: Cluster,
  work: (resampler: Resampler) => Promise<Result>,
): Promise<Result> {
  job.begin('preparing the resamples');
  const packed = await packTable(data, plan);
  const run = {
    options: { ...optionsWithout(plan.recipe, SHAPE_NO_OUTCOME), seed: job.seed },
    datasets: [packed],
    workload: { variables: data.names.length, observations: data.n },
  };
  return cluster(run, { ...plan.settings, warn: job.warn }, (runTasks) =>
    work(new Resampler(job, data, plan, packed.hash, runTasks)),
  );
}
