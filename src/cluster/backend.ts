import { CRASHED, type Outcome, type Task } from '../../pipelines/tasks/task.js';

/** Where the tasks of one run are performed. */
export interface Backend {
  /** Delivers one outcome for each task, in any order. */
  perform(tasks: readonly Task[], deliver: (outcome: Outcome) => void): Promise<void>;
  /** An unfinished run may be resumed. */
  close(isFinished: boolean): Promise<void>;
}

/** For a task that crashes, or takes its thread or worker down. */
export const ATTEMPTS = 3;

export function crashed({ name }: Pick<Task, 'name'>, cause: string): Outcome {
  return { name, failure: { code: CRASHED, message: `It crashed in each of ${ATTEMPTS} attempts: ${cause}` } };
}
