// The flags that say where tasks run and where they are kept.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { OptionError } from '../../kernels/errors.js';
import type { Reported } from '../../pipelines/job.js';
import { refuseUnused } from '../../pipelines/options.js';
import { warnOfFailures } from '../../pipelines/tasks/failures.js';
import type { TaskOptions } from '../../pipelines/tasks/options.js';
import type { Cluster, Finished, Task } from '../../pipelines/tasks/task.js';
import { counted } from '../../pipelines/wording.js';
import type { Arrangement } from '../cluster/cluster.js';
import { lazyCluster } from '../cluster/entry-points.js';
import { toNumber, toPaths } from './flags.js';
import { type OutputFlags, showWarnings } from './output.js';

export const QUEUE_HELP = 'redis://HOST:PORT, or rediss:// for TLS; a password goes in it or in SKLAR_REDIS_PASSWORD';

export interface TaskFlags extends Omit<TaskOptions, 'checkpoint'>, Omit<Arrangement, 'cache'> {
  /** False is --no-checkpoint. */
  readonly checkpoint?: string | false;
}

function toShard(text: string): Arrangement['shard'] {
  const [number, of] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (number >= 1 && number <= of) return { number, of };
  throw new InvalidArgumentError('Give i/N, with i from 1 to N.');
}

export function addTaskFlags(command: Command, { hasShards = true } = {}): Command {
  command
    .optionsGroup('Tasks:')
    .option('--queue <url>', `run them on the processes of sklar worker: ${QUEUE_HELP}`)
    .option('--wait <seconds>', 'for a worker, or for a lost Redis to return (default: 120)', toNumber)
    .option('--checkpoint <folder>', "keep finished tasks there (default: in the user's cache, until the run ends)")
    .option('--no-checkpoint', 'keep them nowhere');
  if (hasShards) command.option('--shard <i/N>', 'do only every Nth task from the ith, into --checkpoint', toShard);
  return command.option('--merge <folder>', "take the tasks from the shards' checkpoint; repeat for more", toPaths);
}

function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'sklar', 'checkpoints');
}

/** Separates the flags that only the command line has from the library's options. */
export function arrange<Flags extends TaskFlags>(
  given: Flags,
): { cluster: Cluster; flags: Omit<Flags, 'shard' | 'merge' | 'checkpoint'> & TaskOptions } {
  const { shard, merge, checkpoint, ...others } = given;
  if (shard !== undefined && !checkpoint)
    throw new OptionError('missing-option', '`shard` needs `checkpoint`, the folder that its tasks go to.');
  if (shard !== undefined)
    refuseUnused(given, ['merge', 'out', 'json'], 'with `shard`, which only fills its checkpoint');
  const cache = checkpoint === false ? undefined : cacheFolder();
  return { cluster: lazyCluster({ shard, merge, cache }), flags: { ...others, checkpoint: checkpoint || undefined } };
}

/** Runs a shard through `work`, and says what it has stored. */
export async function presentShard(
  { shard, checkpoint, quiet }: TaskFlags & OutputFlags,
  cluster: Cluster,
  work: (cluster: Cluster) => Promise<Reported>,
): Promise<void> {
  const batches: Finished<unknown>[] = [];
  const counting: Cluster = (run, settings, use) =>
    cluster(run, settings, (runTasks) =>
      use(async <Value>(stage: string, tasks: readonly Task[]) => {
        const finished = await runTasks<Value>(stage, tasks);
        batches.push(finished);
        return finished;
      }),
    );
  const warnings = (await work(counting)).warnings.filter(({ code }) => code !== 'tasks-failed');
  const unwritten = warnings.find(({ code }) => code === 'checkpoint-not-written');
  if (unwritten !== undefined) throw new OptionError('cannot-write', unwritten.message);
  const failures = batches.flatMap((batch) => batch.failures);
  const count = batches.reduce((sum, { results }) => sum + results.length, failures.length);
  warnOfFailures((code, message) => warnings.push({ code, message, columns: [] }), failures, count);
  showWarnings(warnings, { quiet });
  process.stdout.write(`Shard ${shard!.number} of ${shard!.of}: ${counted(count, 'task')} in ${checkpoint}.\n`);
}
