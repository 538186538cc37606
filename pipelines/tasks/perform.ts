// The kinds of task. A task can only name one of them, so it never carries code.
import { DeviceError, SklarError } from '../../kernels/errors.js';
import type { Reported } from '../job.js';
import { type Dataset, unpackDataset } from './dataset.js';
import type { Cluster, Outcome, Place, Task } from './task.js';

/** `cluster` runs the tasks that a task may have of its own. */
export type Performer<Options, Facts, Value> = (
  task: Task<Options>,
  dataset: Dataset<Facts>,
  place: Place,
  cluster: Cluster,
) => Promise<Pick<Reported, 'run'> & { value: Value }>;

const KINDS: Record<Task['kind'], () => Promise<Performer<never, never, unknown>>> = {
  resample: async () => (await import('../resampling/tasks.js')).fitResample,
  descent: async () => (await import('../resampling/tasks.js')).descendOnSubsample,
  trial: async () => (await import('../experiment/trial.js')).runTrial,
};

/** A refusal would come again, so it is an outcome. Any other error is thrown, and the task is worth another try. */
export async function performTask(
  task: Task,
  bytes: Uint8Array | null,
  place: Place,
  cluster: Cluster,
): Promise<Outcome> {
  const { name } = task;
  const dataset = bytes === null ? { facts: null, arrays: [] } : unpackDataset(bytes);
  try {
    const perform = await KINDS[task.kind]();
    const { value, run } = await perform(task as Task<never>, dataset as Dataset<never>, place, cluster);
    return { name, device: run.device, value };
  } catch (error) {
    if (!(error instanceof SklarError) || error instanceof DeviceError) throw error;
    return { name, failure: { code: error.code, message: error.message } };
  }
}
