// Runs tasks: those that a checkpoint lacks and that belong to this shard, on threads or on a queue.
import { DataError } from '../../kernels/errors.js';
import { version } from '../../pipelines/job.js';
import { hashOf } from '../../pipelines/tasks/dataset.js';
import type { Cluster, Finished, Outcome, Run, Task, TaskSettings } from '../../pipelines/tasks/task.js';
import { counted, listed } from '../../pipelines/wording.js';
import type { Backend } from './backend.js';
import { type Checkpoint, openCheckpoint, openPassingCheckpoint } from './checkpoint.js';
import { type Identity, identityOf, readOutcomes } from './checkpoint-files.js';
import { openLocal } from './local.js';
import { inOrder } from './outcomes.js';

/** What only the command line offers. */
export interface Arrangement {
  /** `number` counts from 1. */
  readonly shard?: { readonly number: number; readonly of: number };
  /** The checkpoints of all shards. */
  readonly merge?: readonly string[];
  /** Where a run without a `checkpoint` keeps one until it has finished. */
  readonly cache?: string;
}

function idOf(...parts: unknown[]): string {
  return hashOf(JSON.stringify([version, ...parts])).slice(0, 32);
}

async function checkpointFor(
  identity: Identity,
  settings: TaskSettings,
  { cache }: Arrangement,
): Promise<Checkpoint | null> {
  let hasFailed = false;
  function onError({ message }: Error): void {
    if (hasFailed) return;
    hasFailed = true;
    const stage = `${message} The run goes on, but may not resume if it is interrupted.`;
    settings.onProgress?.({ stage, share: null, isNotice: true });
    settings.warn('checkpoint-not-written', message);
  }
  if (settings.checkpoint !== undefined) return openCheckpoint(settings.checkpoint, identity, onError);
  return cache === undefined ? null : openPassingCheckpoint(cache, idOf(identity, settings.device), identity, onError);
}

async function backendFor(run: Run, identity: Identity, settings: TaskSettings): Promise<Backend> {
  if (settings.queue === undefined) return openLocal(run, settings);
  return (await import('./queue/client.js')).openQueue(idOf(identity), run, { ...settings, queue: settings.queue });
}

/** `splits` has each N of the shards i/N that the merge has seen. */
function shardsToRun(missing: readonly Task[], splits: ReadonlySet<number>): string {
  if (splits.size !== 1) return 'Run every shard from 1/N to N/N, with one N.';
  const [of] = splits;
  const numbers = [...new Set(missing.map(({ index }) => (index % of) + 1))].toSorted((a, b) => a - b);
  return `Run \`shard\` ${listed(numbers.map((number) => `${number}/${of}`))} to the end.`;
}

function incompleteMerge(missing: readonly Task[], total: number, splits: ReadonlySet<number>): DataError {
  const problem = `The merge lacks ${missing.length} of ${counted(total, 'task')}: ${listed(missing.map(({ name }) => name))}.`;
  return new DataError('incomplete-merge', `${problem} ${shardsToRun(missing, splits)}`);
}

function warnOfMixtures({ warn }: TaskSettings, versions: ReadonlySet<string>, devices: ReadonlySet<string>): void {
  const others = [...versions].filter((other) => other !== version);
  if (others.length > 0)
    warn(
      'other-version',
      `Some tasks were done by sklar ${listed(others)}. A run from the start with ${version} may differ.`,
    );
  if (devices.size > 1)
    warn(
      'mixed-devices',
      `The tasks ran on ${listed([...devices].toSorted())}, which round differently. Another run may differ slightly.`,
    );
}

export function clusterOf(arrangement: Arrangement): Cluster {
  const { shard, merge } = arrangement;
  return async (run, settings, work) => {
    const { onProgress } = settings;
    const identity = identityOf(run);
    const merged = await readOutcomes(merge ?? [], identity);
    const checkpoint = await checkpointFor({ ...identity, shards: shard?.of }, settings, arrangement);
    // A resumed run tries its failures again, while a merge reports those of its shards.
    const resumed = [...(checkpoint?.stored.outcomes ?? [])].filter(([, outcome]) => 'value' in outcome);
    const known = new Map<string, Outcome>([...merged.outcomes, ...resumed]);
    if (resumed.length > 0 && shard === undefined)
      onProgress?.({
        stage: `Resuming with ${counted(resumed.length, 'finished task')}.`,
        share: null,
        isNotice: true,
      });
    const backend = await backendFor(run, identity, settings);
    const devices = new Set<string>();
    let mustBeKnown = merge !== undefined;

    async function runTasks<Value>(stage: string, all: readonly Task[]): Promise<Finished<Value>> {
      const tasks = shard === undefined ? all : all.filter(({ index }) => index % shard.of === shard.number - 1);
      const missing = tasks.filter(({ name }) => !known.has(name));
      // Every shard has its part in the first batch. Later ones depend on results, so the merge fills their gaps.
      if (mustBeKnown && missing.length > 0) throw incompleteMerge(missing, tasks.length, merged.shards);
      mustBeKnown = false;
      let done = tasks.length - missing.length;
      const report = (): void => onProgress?.({ stage, share: done / tasks.length });
      if (missing.length > 0) {
        report();
        await backend.perform(missing, (outcome) => {
          known.set(outcome.name, outcome);
          checkpoint?.save(outcome);
          done++;
          report();
        });
      }
      const finished = inOrder<Value>(tasks, known);
      for (const { name } of tasks) known.delete(name);
      for (const { device } of finished.results) devices.add(device);
      return finished;
    }

    let isFinished = false;
    try {
      const result = await work(runTasks);
      warnOfMixtures(settings, new Set([...merged.versions, ...(checkpoint?.stored.versions ?? [])]), devices);
      isFinished = true;
      return result;
    } finally {
      await backend.close(isFinished);
      await checkpoint?.close(isFinished);
    }
  };
}
