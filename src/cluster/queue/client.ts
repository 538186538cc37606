// Tasks on a BullMQ queue. The client trusts only the outcomes that it has read: whatever else Redis loses, it sends again.
import { setTimeout as sleep } from 'node:timers/promises';
import { QueueError } from '../../../kernels/errors.js';
import { unlessAborted } from '../../../kernels/pace.js';
import type { Outcome, Run, Task, TaskSettings } from '../../../pipelines/tasks/task.js';
import { counted } from '../../../pipelines/wording.js';
import { ATTEMPTS, type Backend, crashed } from '../backend.js';
import { connect } from './connection.js';
import { type Order, QUEUE_NAME, QUEUE_PREFIX, Store } from './store.js';
import { Watch } from './watch.js';

const JOBS_PER_CALL = 500;
const MILLISECONDS = { read: 500, betweenAudits: 1000, farewell: 1000 };
const JOB_OPTIONS = {
  attempts: ATTEMPTS,
  backoff: { type: 'fixed', delay: 200 },
  removeOnComplete: true,
  removeOnFail: { age: 24 * 3600 },
  stackTraceLimit: 0,
};

export async function openQueue(
  id: string,
  run: Run,
  settings: TaskSettings & { readonly queue: string },
): Promise<Backend> {
  const connection = await connect(settings.queue);
  const { redis, bull, name } = connection;
  const store = new Store(redis);
  // Without the check of the version, BullMQ prints nothing.
  const queue = new bull.Queue<Order>(QUEUE_NAME, { connection: redis, prefix: QUEUE_PREFIX, skipVersionCheck: true });
  queue.on('error', () => {});
  const watch = new Watch(connection, settings);
  const outstanding = new Map<string, Task>();
  /** Those of later batches, which an earlier client of this run had asked for. */
  const early = new Map<string, Outcome>();
  let cursor = '0';
  let isInDoubt = false;
  let isClosed = false;
  let isFirstAudit = true;
  redis.on('ready', () => (isInDoubt = true));

  async function read(accept: (outcome: Outcome) => void, patience: number): Promise<boolean> {
    const batch = await store.readOutcomes(id, cursor, patience);
    cursor = batch.cursor;
    batch.outcomes.forEach(accept);
    return batch.outcomes.length > 0;
  }

  /** Removes the jobs of this run that BullMQ has given up on. */
  async function takeFailed(): Promise<Outcome[]> {
    const jobs = (await queue.getFailed()).filter((job) => job?.data?.run === id);
    for (const job of jobs) await job.remove();
    return jobs.map(({ data, failedReason }) => crashed(data.task, failedReason));
  }

  /** A job that is already on the queue stays as it is. */
  async function submit(): Promise<void> {
    const tasks = [...outstanding.values()];
    const needed = new Set(tasks.map(({ data }) => data));
    for (const dataset of run.datasets) if (needed.delete(dataset.hash)) await store.putDataset(dataset);
    for (let start = 0; start < tasks.length; start += JOBS_PER_CALL) {
      const some = tasks.slice(start, start + JOBS_PER_CALL);
      await store.markClient(id);
      await queue.addBulk(
        some.map((task) => ({
          name: task.kind,
          data: { run: id, task },
          opts: { ...JOB_OPTIONS, jobId: `${id}-${task.name}` },
        })),
      );
    }
  }

  /** A worker stores its outcome before its job leaves the queue, so counting before reading shows what was lost. */
  async function audit(accept: (outcome: Outcome) => void): Promise<void> {
    const hasReconnected = isInDoubt;
    isInDoubt = false;
    if (hasReconnected) cursor = '0';
    await store.markClient(id);
    const queued = await queue.getJobCountByTypes('waiting', 'active', 'delayed');
    if (isFirstAudit && queued > 0)
      settings.onProgress?.({
        stage: `The queue already holds ${counted(queued, 'task')}.`,
        share: null,
        isNotice: true,
      });
    isFirstAudit = false;
    while (await read(accept, 1));
    (await takeFailed()).forEach(accept);
    if (outstanding.size === 0) return;
    if (hasReconnected || queued < outstanding.size) await submit();
    watch.seeWorkers(await store.workerVersions());
  }

  async function collect(tasks: readonly Task[], deliver: (outcome: Outcome) => void): Promise<void> {
    function accept(outcome: Outcome): void {
      if (outstanding.delete(outcome.name)) deliver(outcome);
      else early.set(outcome.name, outcome);
    }
    for (const task of tasks) outstanding.set(task.name, task);
    for (const task of tasks) if (early.has(task.name)) accept(early.get(task.name)!);
    await takeFailed();
    isInDoubt = true;
    let nextAudit = 0;
    while (outstanding.size > 0) {
      if (isClosed) return;
      if (performance.now() < nextAudit) await read(accept, MILLISECONDS.read);
      else {
        await audit(accept);
        nextAudit = performance.now() + MILLISECONDS.betweenAudits;
      }
    }
  }

  return {
    async perform(tasks, deliver) {
      await unlessAborted(unlessAborted(collect(tasks, deliver), watch.signal), settings.signal).catch(
        (error: Error) => {
          if (error?.name !== 'ReplyError') throw error;
          throw new QueueError(
            'queue-refused',
            `${name} refused a command: ${error.message} Mend its settings, and run this again to resume.`,
          );
        },
      );
    },
    async close(isFinished) {
      isClosed = true;
      watch.close();
      if (redis.status === 'ready')
        await Promise.race([
          store.endRun(id, isFinished).catch(() => {}),
          sleep(MILLISECONDS.farewell, null, { ref: false }),
        ]);
      redis.disconnect();
    },
  };
}
