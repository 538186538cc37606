import { setImmediate } from 'node:timers/promises';
import type { Cluster, Finished, Outcome, Task } from '../../pipelines/tasks/task.js';
import { performTask } from '../../pipelines/tasks/perform.js';

/** Puts outcomes in the order of their tasks, so that no result depends on which finished first. */
export function inOrder<Value>(tasks: readonly Task[], outcomes: ReadonlyMap<string, Outcome>): Finished<Value> {
  const pairs = tasks.map((task) => ({ task, outcome: outcomes.get(task.name) as Outcome<Value> }));
  return {
    results: pairs.flatMap(({ task, outcome }) =>
      'value' in outcome ? [{ task, value: outcome.value, device: outcome.device }] : [],
    ),
    failures: pairs.flatMap(({ task, outcome }) =>
      'failure' in outcome ? [{ task: task.name, seed: task.seed, ...outcome.failure }] : [],
    ),
  };
}

/** For the tasks within a task, such as the subsamples of a trial. They run in turn, and use no file or queue. */
export const inTurn: Cluster = ({ datasets }, { device, threads, signal }, work) =>
  work(async (_stage, tasks) => {
    const outcomes = new Map<string, Outcome>();
    for (const task of tasks) {
      const bytes = datasets.find(({ hash }) => hash === task.data)?.bytes ?? null;
      outcomes.set(task.name, await performTask(task, bytes, { device, threads, signal }, inTurn));
      // A short job never pauses by itself, so many in a row would hold up timers and signals.
      await setImmediate();
    }
    return inOrder(tasks, outcomes);
  });
