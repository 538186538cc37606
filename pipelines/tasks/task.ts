// A task is a pure function of its data, options, seed and index. It is plain JSON, so it can run anywhere.
import type { Workload } from '../../kernels/auto.js';
import type { Job, RUN_SCHEMAS } from '../job.js';
import type { Settings } from '../options.js';
import type { Packed } from './dataset.js';
import type { TASK_SCHEMAS } from './options.js';

export interface Task<Options = unknown> {
  readonly kind: 'resample' | 'descent' | 'trial';
  /** Unique in its run. Checkpoints store outcomes under it, so it must stay the same in later releases. */
  readonly name: string;
  /** From 0. It decides the shard. */
  readonly index: number;
  readonly seed: number;
  /** The hash of its dataset. */
  readonly data: string | null;
  readonly options: Options;
  /** An estimate of its memory. */
  readonly bytes: number;
}

export interface Cause {
  readonly code: string;
  readonly message: string;
}

/** The code of a failure that is no refusal, and so says nothing about the data. */
export const CRASHED = 'task-crashed';

export type Outcome<Value = unknown> = { readonly name: string } & (
  { readonly device: string; readonly value: Value } | { readonly failure: Cause }
);

/** A task that gave no result. */
export interface TaskFailure extends Cause {
  readonly task: string;
  readonly seed: number;
}

/** Where one task runs. */
export type Place = Pick<Settings<typeof RUN_SCHEMAS>, 'device' | 'threads' | 'signal'>;

/** The tasks behind one result. */
export interface Run {
  /** All that shapes the outcomes beside the data, as given. Defaults are left out, since later releases may add some. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly datasets: readonly Packed[];
  /** Of the largest task. */
  readonly workload: Workload;
}

export interface Finished<Value> {
  /** In the order of the tasks. A shard leaves out those of other shards. */
  readonly results: readonly { readonly task: Task; readonly value: Value; readonly device: string }[];
  readonly failures: readonly TaskFailure[];
}

/** `stage` is shown as progress. Await each call before the next. */
export type RunTasks = <Value>(stage: string, tasks: readonly Task[]) => Promise<Finished<Value>>;

export type TaskSettings = Settings<typeof RUN_SCHEMAS & typeof TASK_SCHEMAS> & Pick<Job, 'warn'>;

/** Opens the threads or the queue and the checkpoint for a run, and closes them after `work`. */
export type Cluster = <Result>(
  run: Run,
  settings: TaskSettings,
  work: (runTasks: RunTasks) => Promise<Result>,
) => Promise<Result>;

const SEEDS_PER_RUN = 1_000_000n;

/** Runs with different seeds share no task seed. */
export function taskSeed(seed: number, index: number): number {
  return Number(BigInt.asUintN(53, BigInt(seed) * SEEDS_PER_RUN + BigInt(index + 1)));
}
