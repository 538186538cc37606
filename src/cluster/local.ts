// Tasks on this machine. The calling thread starts on them at once, and threads take over if the rest would take long.
import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { chooseDevice } from '../../kernels/auto.js';
import { bytesFor } from '../../kernels/memory.js';
import { unlessAborted } from '../../kernels/pace.js';
import type { Outcome, Run, Task, TaskSettings } from '../../pipelines/tasks/task.js';
import { ATTEMPTS, type Backend, crashed } from './backend.js';
import { bytesOf, usableBytes } from './memory.js';
import { type Assignment, performAssignment } from './thread.js';
import type { TaskThreads } from './threads.js';

/** Threads take about a third of this to start, and as long again to compile their code. */
const WORTH_THREADS_MILLISECONDS = 1500;
const LOOK_EVERY_MILLISECONDS = 100;
/** The calling thread shares its 4 GB of kernel memory with the job that waits for the tasks. */
const MOST_BYTES_BESIDE_A_JOB = 2 ** 31;

export async function withRetries(task: Task, attempt: () => Promise<Outcome>, signal?: AbortSignal): Promise<Outcome> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      if (tries === ATTEMPTS) return crashed(task, (error as Error).message);
    }
  }
}

export async function openLocal(run: Run, settings: TaskSettings): Promise<Backend> {
  const { threads: cores = availableParallelism() } = settings;
  const chosen =
    settings.device === 'auto' ? (await chooseDevice(run.workload, settings.signal)).device : settings.device;
  const device = chosen === 'cpu' ? chosen : settings.device;
  const datasets = new Map(run.datasets.map(({ hash, bytes }) => [hash, bytes]));
  const stop = new AbortController();
  const { signal } = stop;
  let pool: { count: number; threads: Promise<TaskThreads> } | undefined;

  async function perform(tasks: readonly Task[], deliver: (outcome: Outcome) => void): Promise<void> {
    const largest = tasks.reduce((most, task) => Math.max(most, bytesOf(task)), 0);
    // One GPU serves one task at a time.
    const most = chosen === 'cpu' ? Math.min(cores, Math.floor(usableBytes() / largest), pool?.count ?? Infinity) : 1;
    const lanes = Math.max(1, Math.min(most, tasks.length));
    let [taken, finished, lanesUp] = [0, 0, 0];
    let settle!: { done(): void; fail(error: unknown): void };
    const all = new Promise<void>((done, fail) => (settle = { done, fail }));

    async function serve(
      performer: (assignment: Assignment) => Promise<Outcome>,
      isWanted: () => boolean,
    ): Promise<void> {
      while (taken < tasks.length && isWanted()) {
        const task = tasks[taken++];
        const threads = hasThreads ? Math.floor(cores / lanes) : cores;
        const assignment = { task, bytes: datasets.get(task.data!) ?? null, device, threads };
        deliver(await withRetries(task, () => performer(assignment), signal));
        if (++finished === tasks.length) settle.done();
        await setImmediate();
      }
    }
    async function serveOnThread(): Promise<void> {
      pool ??= { count: lanes, threads: import('./threads.js').then(({ startThreads }) => startThreads(lanes)) };
      const threads = await pool.threads;
      await threads.greet();
      lanesUp++;
      await serve(threads.perform, () => !signal.aborted);
    }
    let hasThreads = false;
    function startLanes(): void {
      hasThreads = true;
      for (let lane = 0; lane < lanes; lane++) serveOnThread().catch(settle.fail);
    }

    const start = performance.now();
    const timer = setInterval(() => {
      const remaining = ((performance.now() - start) / (finished + 0.5)) * (tasks.length - taken);
      if (lanes > 1 && !hasThreads && remaining > WORTH_THREADS_MILLISECONDS) startLanes();
    }, LOOK_EVERY_MILLISECONDS);
    const isCrowded =
      Math.max(largest, bytesFor(run.workload.variables, run.workload.observations, 0)) > MOST_BYTES_BESIDE_A_JOB;
    if (pool !== undefined || (chosen === 'cpu' && isCrowded)) startLanes();
    else
      serve(
        (assignment) => performAssignment(assignment, signal),
        () => lanesUp === 0 && !signal.aborted,
      ).catch(settle.fail);
    await unlessAborted(all, settings.signal).finally(() => clearInterval(timer));
  }

  return {
    perform,
    async close() {
      stop.abort();
      await (await pool?.threads)?.close();
    },
  };
}
