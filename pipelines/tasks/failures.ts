// What the user is told about tasks that gave no result.
import { DataError } from '../../kernels/errors.js';
import type { Job } from '../job.js';
import { counted, listed } from '../wording.js';
import type { TaskFailure } from './task.js';

function describeFirst([{ task, seed, message }]: readonly TaskFailure[]): string {
  return `The first was ${task} (seed ${seed}): ${message}`;
}

export function warnOfFailures(warn: Job['warn'], failures: readonly TaskFailure[], total: number): void {
  if (failures.length === 0) return;
  const seeds = listed([...new Set(failures.map(({ seed }) => String(seed)))]);
  const problem = `${failures.length} of ${counted(total, 'task')} failed, and the result rests on the others.`;
  warn('tasks-failed', `${problem} Their seeds: ${seeds}. ${describeFirst(failures)}`);
}

export function tooManyFailures(failures: readonly TaskFailure[], total: number): DataError {
  const problem = `${failures.length} of ${counted(total, 'task')} failed, which leaves too few for a result.`;
  return new DataError('tasks-failed', `${problem} ${describeFirst(failures)}`);
}
