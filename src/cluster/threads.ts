// A pool of threads for whole tasks. A thread that dies is replaced.
import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import type { Outcome } from '../../pipelines/tasks/task.js';
import type { Assignment } from './thread.js';

export interface TaskThreads {
  /** Resolves when one of them is up and idle. */
  greet(): Promise<void>;
  perform(assignment: Assignment): Promise<Outcome>;
  /** Rejects the tasks that are running. */
  close(): Promise<void>;
}

export function startThreads(count: number): TaskThreads {
  const pool = new Piscina({
    filename: createRequire(import.meta.url).resolve('#task-thread'),
    name: 'performAssignment',
    minThreads: count,
    maxThreads: count,
    execArgv: [],
    // An idle thread must run its timers, which give its kernel memory back.
    atomics: 'disabled',
  });
  // The task that a thread dies in is rejected, and so reported.
  pool.on('error', () => {});
  return {
    greet: () => pool.run(null, { name: 'greet' }),
    perform: (assignment) => pool.run(assignment),
    close: () => pool.destroy(),
  };
}
