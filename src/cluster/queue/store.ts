// What lies in Redis beside BullMQ's jobs: the datasets, the live workers, and each run's sign of life and outcomes.
import type { ChainableCommander, Redis } from 'ioredis';
import { version } from '../../../pipelines/job.js';
import { type Packed, hashOf } from '../../../pipelines/tasks/dataset.js';
import type { Outcome, Task } from '../../../pipelines/tasks/task.js';

/** Each release has a queue of its own, so no worker ever sees a task of another. */
export const QUEUE_NAME = `tasks-${version}`;
export const QUEUE_PREFIX = 'sklar';

export interface Order {
  readonly run: string;
  readonly task: Task;
}

/** The seconds that each kind of key lasts after its last use. */
const LIFE = { data: 3600, outcomes: 7 * 24 * 3600, client: 10, worker: 10 };
const CHUNK_BYTES = 8 * 2 ** 20;
const OUTCOMES_PER_READ = 200;

/** Every release must find the workers of every other here. */
const WORKERS = 'sklar:workers';
const keyOf = (kind: keyof typeof LIFE, id: string): string => `sklar:${kind}:${id}`;

async function execute(commands: ChainableCommander): Promise<void> {
  for (const [error] of (await commands.exec()) ?? []) if (error) throw error;
}

export class Store {
  private readonly redis: Redis;

  constructor(redis: Redis) {
    this.redis = redis;
  }

  /** Sends it only if Redis lacks it. The length comes last, and marks it as whole. */
  async putDataset({ hash, bytes }: Packed): Promise<void> {
    const key = keyOf('data', hash);
    if (await this.redis.hexists(key, 'length')) return;
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const chunk = Buffer.from(bytes.subarray(start, start + CHUNK_BYTES));
      await execute(this.redis.multi().hset(key, start, chunk).expire(key, LIFE.data));
    }
    await execute(this.redis.multi().hset(key, 'length', bytes.length).expire(key, LIFE.data));
  }

  /** Null if it is not there, or not what its hash says. It is then removed, so that the client sends it again. */
  async getDataset(hash: string): Promise<Uint8Array | null> {
    const key = keyOf('data', hash);
    const length = await this.redis.hget(key, 'length');
    if (length === null) return null;
    const bytes = new Uint8Array(new SharedArrayBuffer(Number(length)));
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
      bytes.set((await this.redis.hgetBuffer(key, String(start)))?.subarray(0, bytes.length - start) ?? [], start);
    if (hashOf(bytes) === hash) return bytes;
    await this.redis.del(key);
    return null;
  }

  async markWorker(id: string): Promise<void> {
    await execute(this.redis.multi().set(keyOf('worker', id), version, 'EX', LIFE.worker).sadd(WORKERS, id));
  }

  async removeWorker(id: string): Promise<void> {
    await execute(this.redis.multi().del(keyOf('worker', id)).srem(WORKERS, id));
  }

  /** One for each live worker. */
  async workerVersions(): Promise<string[]> {
    const ids = await this.redis.smembers(WORKERS);
    const versions = ids.length === 0 ? [] : await this.redis.mget(ids.map((id) => keyOf('worker', id)));
    const dead = ids.filter((_, position) => versions[position] === null);
    if (dead.length > 0) await this.redis.srem(WORKERS, dead);
    return versions.filter((found) => found !== null);
  }

  async markClient(run: string): Promise<void> {
    await this.redis.set(keyOf('client', run), 1, 'EX', LIFE.client);
  }

  /** Workers drop the tasks of a run without a client, so that an abandoned one does not hold up the next. */
  async hasClient(run: string): Promise<boolean> {
    return (await this.redis.exists(keyOf('client', run))) === 1;
  }

  async endRun(run: string, isFinished: boolean): Promise<void> {
    await this.redis.del(keyOf('client', run), ...(isFinished ? [keyOf('outcomes', run)] : []));
  }

  async addOutcome({ run, task }: Order, outcome: Outcome): Promise<void> {
    const key = keyOf('outcomes', run);
    const commands = this.redis.multi().xadd(key, '*', 'outcome', JSON.stringify(outcome)).expire(key, LIFE.outcomes);
    await execute(task.data === null ? commands : commands.expire(keyOf('data', task.data), LIFE.data));
  }

  /** Some of those after `cursor`. It waits so many milliseconds for the first. */
  async readOutcomes(run: string, cursor: string, patience: number): Promise<{ cursor: string; outcomes: Outcome[] }> {
    const key = keyOf('outcomes', run);
    const streams = await this.redis.xread('COUNT', OUTCOMES_PER_READ, 'BLOCK', patience, 'STREAMS', key, cursor);
    const entries = streams?.[0][1] ?? [];
    return {
      cursor: entries.at(-1)?.[0] ?? cursor,
      outcomes: entries.map(([, [, text]]) => JSON.parse(text) as Outcome),
    };
  }
}
