// What a task thread runs. Each has a kernel memory of its own.
import { performTask } from '../../pipelines/tasks/perform.js';
import type { Outcome, Place, Task } from '../../pipelines/tasks/task.js';
import { inTurn } from './outcomes.js';

export interface Assignment extends Omit<Place, 'signal'> {
  readonly task: Task;
  readonly bytes: Uint8Array | null;
}

export function performAssignment(
  { task, bytes, device, threads }: Assignment,
  signal?: AbortSignal,
): Promise<Outcome> {
  return performTask(task, bytes, { device, threads, signal }, inTurn);
}

/** Returns once the thread is up. */
export function greet(): void {}
