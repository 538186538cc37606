import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import * as v from 'valibot';
import { chooseGpu } from '../../../kernels/auto.js';
import { DEVICES, type Device } from '../../../kernels/devices.js';
import { RUN_SCHEMAS, runJob, version } from '../../../pipelines/job.js';
import { numberWhere, parseOptions, wholeNumber } from '../../../pipelines/options.js';
import { TASK_SCHEMAS } from '../../../pipelines/tasks/options.js';
import { counted } from '../../../pipelines/wording.js';
import { connect } from '../../cluster/queue/connection.js';
import { serveQueue } from '../../cluster/queue/worker.js';
import { startThreads } from '../../cluster/threads.js';
import { STOP_SIGNALS } from '../../io/write-text.js';
import { choices, toNumber } from '../flags.js';
import { QUEUE_HELP } from '../task-flags.js';
import { forTerminal } from '../terminal-text.js';

const SECONDS = numberWhere((value) => value >= 1 && value <= 1e6, 'from 1 to 1000000 seconds');
const SCHEMAS = {
  queue: TASK_SCHEMAS.queue,
  device: RUN_SCHEMAS.device,
  threads: RUN_SCHEMAS.threads,
  concurrency: v.optional(wholeNumber(1, 1024)),
  lease: v.optional(SECONDS, 20),
  idle: v.optional(SECONDS),
};

/** A worker whose device cannot open would fail every task that it takes. */
async function checkDevice(asked: Device): Promise<Device> {
  const device = asked === 'auto' && (await chooseGpu()).device === 'cpu' ? 'cpu' : asked;
  if (device !== 'cpu') await runJob(parseOptions(RUN_SCHEMAS, { device }), async () => ({}));
  return device;
}

async function run({ quiet, ...flags }: { readonly quiet?: boolean }): Promise<void> {
  const {
    queue,
    threads: cores = availableParallelism(),
    lease,
    idle = Infinity,
    ...settings
  } = parseOptions(SCHEMAS, flags);
  const device = await checkDevice(settings.device);
  const connection = await connect(queue!);
  const concurrency = settings.concurrency ?? (device === 'cpu' ? cores : 1);
  const threads = Math.max(1, Math.floor(cores / concurrency));
  const log = (line: string): void => void (quiet || process.stderr.write(`${forTerminal(line)}\n`));
  const stop = new AbortController();
  for (const signal of STOP_SIGNALS) process.once(signal, () => stop.abort());

  const pool = startThreads(concurrency);
  await pool.greet();
  log(`sklar ${version} serves ${connection.name}: device ${device}, ${counted(concurrency, 'task')} at a time`);
  await serveQueue(connection, {
    concurrency,
    lease,
    idle,
    signal: stop.signal,
    perform: (task, bytes) => pool.perform({ task, bytes, device, threads }),
    log,
  });
  await pool.close();
  // BullMQ would go on reconnecting to a Redis that is down.
  process.exit();
}

export function define(command: Command): void {
  command
    .requiredOption('--queue <url>', QUEUE_HELP)
    .option('--device <name>', choices(DEVICES, 'auto'))
    .option('--threads <count>', 'the most threads to use (default: one for each core)', toNumber)
    .option('--concurrency <count>', 'the tasks to run at once (default: one for each thread, or 1 on a GPU)', toNumber)
    .option('--lease <seconds>', 'of silence, after which its tasks go to other workers (default: 20)', toNumber)
    .option('--idle <seconds>', 'stop after so long without a task (default: never)', toNumber)
    .option('--quiet', 'no log on standard error')
    .action(run);
}
