// Tells the client's user at once when Redis or the workers are gone, and gives up when they stay away.
import { QueueError } from '../../../kernels/errors.js';
import { version } from '../../../pipelines/job.js';
import type { TaskSettings } from '../../../pipelines/tasks/task.js';
import { counted, listed } from '../../../pipelines/wording.js';
import type { Connection } from './connection.js';

const LOOK_EVERY_MILLISECONDS = 200;

export class Watch {
  private readonly stop = new AbortController();
  private readonly connection: Connection;
  private readonly settings: TaskSettings;
  private readonly timer: NodeJS.Timeout;
  private readonly since: { lost?: number; idle?: number } = {};
  private hasWarnedOfVersions = false;

  constructor(connection: Connection, settings: TaskSettings) {
    this.connection = connection;
    this.settings = settings;
    this.timer = setInterval(() => this.lookAtRedis(), LOOK_EVERY_MILLISECONDS).unref();
  }

  /** Aborts when Redis has been lost for too long. */
  get signal(): AbortSignal {
    return this.stop.signal;
  }

  /** Takes the version of each live worker. */
  seeWorkers(versions: readonly string[]): void {
    const { name } = this.connection;
    const others = versions.filter((other) => other !== version);
    const strangers = `${counted(others.length, 'worker')} of sklar ${listed([...new Set(others)])}`;
    if (others.length > 0 && others.length === versions.length)
      throw new QueueError(
        'worker-version',
        `${name} has only ${strangers}, and this is ${version}. Run the same version on every machine.`,
      );
    if (others.length > 0 && !this.hasWarnedOfVersions) {
      this.hasWarnedOfVersions = true;
      this.settings.warn('worker-version', `No task went to ${strangers}, since this is ${version}.`);
    }
    const problem = `No worker is serving ${name}.`;
    const remedy = 'Start one with: sklar worker --queue URL';
    if (this.hasLasted('idle', versions.length === 0, `${problem} ${remedy}.`, 'A worker has joined.'))
      throw new QueueError(
        'no-workers',
        `${problem} None came within the \`wait\` of ${this.settings.wait} s. ${remedy}`,
      );
  }

  close(): void {
    clearInterval(this.timer);
  }

  private lookAtRedis(): void {
    const { redis, name } = this.connection;
    const isLost = redis.status !== 'ready';
    if (isLost) this.since.idle = undefined;
    if (!this.hasLasted('lost', isLost, `The connection to ${name} is lost.`, `${name} is back.`)) return;
    const problem = `${name} did not come back within the \`wait\` of ${this.settings.wait} s.`;
    this.stop.abort(new QueueError('queue-unreachable', `${problem} Start it, and run this again to resume.`));
  }

  private hasLasted(trouble: 'lost' | 'idle', isTroubled: boolean, onset: string, relief: string): boolean {
    const { wait, onProgress } = this.settings;
    if (isTroubled !== (this.since[trouble] !== undefined)) {
      this.since[trouble] = isTroubled ? performance.now() : undefined;
      if (wait > 0)
        onProgress?.({ stage: isTroubled ? `${onset} Waiting up to ${wait} s.` : relief, share: null, isNotice: true });
    }
    return isTroubled && performance.now() - this.since[trouble]! >= 1000 * wait;
  }
}
