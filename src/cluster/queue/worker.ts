// Serves a queue. This thread only talks to Redis, so no kernel, however long, keeps it from renewing its locks.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import { unlessAborted } from '../../../kernels/pace.js';
import type { Outcome, Task } from '../../../pipelines/tasks/task.js';
import { rounded } from '../../../pipelines/wording.js';
import { ATTEMPTS } from '../backend.js';
import { MemoryGate, bytesOf, usableBytes } from '../memory.js';
import type { Connection } from './connection.js';
import { DatasetCache } from './datasets.js';
import { type Order, QUEUE_NAME, QUEUE_PREFIX, Store } from './store.js';

const MILLISECONDS = { betweenBeats: 1000, farewell: 2000 };

export interface Service {
  readonly concurrency: number;
  /** The seconds of silence after which a worker counts as dead, and its tasks go to others. */
  readonly lease: number;
  /** The seconds without a task after which it stops. */
  readonly idle: number;
  /** Stops it, and hands its tasks back. */
  readonly signal: AbortSignal;
  perform(task: Task, bytes: Uint8Array | null): Promise<Outcome>;
  log(line: string): void;
}

/** Resolves when it has stopped. */
export async function serveQueue({ redis, bull, name }: Connection, service: Service): Promise<void> {
  const { concurrency, lease, log } = service;
  const [id, store] = [randomUUID(), new Store(redis)];
  const datasets = new DatasetCache(store);
  const gate = new MemoryGate(usableBytes());
  const stop = new AbortController();
  let [running, lastBusy] = [0, performance.now()];

  /** A job that ends without an outcome is sent again by its client, if there still is one. */
  async function fulfil(order: Order): Promise<void> {
    const { run, task } = order;
    if (!(await store.hasClient(run))) return;
    const bytes = task.data === null ? null : await datasets.get(task.data);
    if (task.data !== null && bytes === null) return;
    const start = performance.now();
    const outcome = await gate.pass(bytesOf(task), () => service.perform(task, bytes));
    await store.addOutcome(order, outcome);
    const seconds = rounded((performance.now() - start) / 1000);
    log(
      `${task.name} (seed ${task.seed}) ${'value' in outcome ? `took ${seconds} s` : `failed: ${outcome.failure.message}`}`,
    );
  }

  async function process(job: Job<Order>, token?: string): Promise<void> {
    running++;
    try {
      await unlessAborted(fulfil(job.data), stop.signal);
    } catch (error) {
      if (!stop.signal.aborted) throw error;
      await job.moveToWait(token);
      throw new bull.WaitingError();
    } finally {
      running--;
      lastBusy = performance.now();
    }
  }

  await store.markWorker(id);
  const worker = new bull.Worker<Order>(QUEUE_NAME, process, {
    connection: redis,
    prefix: QUEUE_PREFIX,
    concurrency,
    lockDuration: 1000 * lease,
    lockRenewTime: 250 * lease,
    stalledInterval: 250 * lease,
    maxStalledCount: ATTEMPTS - 1,
    runRetryDelay: MILLISECONDS.betweenBeats,
  });
  worker.on('failed', (job, { message }) =>
    log(`${job?.data.task?.name} (seed ${job?.data.task?.seed}) crashed: ${message}`),
  );
  // A job that Redis has lost is sent again by its client.
  worker.on('error', ({ message }) => redis.status === 'ready' && !message.startsWith('Missing key') && log(message));

  let isLost = false;
  const beat = setInterval(() => {
    const wasLost = isLost;
    isLost = redis.status !== 'ready';
    if (isLost !== wasLost) log(isLost ? `lost ${name}; waiting for it` : `${name} is back`);
    if (!isLost) store.markWorker(id).catch(({ message }: Error) => log(message));
    if (running === 0 && performance.now() - lastBusy >= 1000 * service.idle) stop.abort();
  }, MILLISECONDS.betweenBeats);
  await unlessAborted(once(stop.signal, 'abort'), service.signal).catch(() => {});

  clearInterval(beat);
  log(stop.signal.aborted ? `stopping after ${service.idle} s without a task` : 'stopping');
  const closed = worker.close().then(() => store.removeWorker(id));
  stop.abort();
  await Promise.race([closed.catch(() => {}), sleep(MILLISECONDS.farewell, null, { ref: false })]);
  redis.disconnect();
}
