// Runs the tasks of a kernel on as many threads as pay, and keeps the event loop alive meanwhile.
import { availableParallelism } from 'node:os';

import type { EngineSettings } from '../../contract.js';
import { Pace } from '../../pace.js';
import { MOST_THREADS } from './board.js';
import type { Span } from './heap.js';
import type { Machine } from './machine.js';

// In nanoseconds of estimated work.
const WORTH_STARTING_A_THREAD = 15e6;
const WORTH_WAKING_A_THREAD = 5e3;

/** The split into tasks must not depend on the number of threads, so that results do not. */
export interface Plan {
  readonly tasks: number;
  /** A rough estimate of all tasks together on one thread, in nanoseconds. */
  readonly cost: number;
  readonly scratchBytes?: number;
  /** The kernel is most of its operation, so its finished share is worth reporting. */
  readonly isMainStep?: boolean;
}

type Kernel = (...parameters: number[]) => void;

export class Scheduler {
  readonly machine: Machine;
  readonly pace: Pace;
  private readonly settings: EngineSettings;
  private readonly threads: number;
  private scratch: Span;

  constructor(machine: Machine, settings: EngineSettings) {
    this.machine = machine;
    this.settings = settings;
    this.pace = new Pace(settings.signal);
    this.threads = Math.min(settings.threads ?? availableParallelism(), MOST_THREADS);
    this.scratch = machine.heap.allocate(0);
  }

  async run(name: string, plan: Plan, parameters: number[]): Promise<void> {
    const { board, heap, kernels, kernelNumbers } = this.machine;
    const { tasks } = plan;
    const threads = this.threadsFor(plan);
    const scratchStep = 64 * Math.ceil((plan.scratchBytes ?? 0) / 64);
    const scratch = this.reserveScratch(threads * scratchStep);
    const kernel = (kernels as unknown as Record<string, Kernel>)[name];
    const share = (task: number): number | null => (plan.isMainStep ? (task + 1) / tasks : null);

    if (threads === 1) {
      for (let task = 0; task < tasks; task++) {
        kernel(task, scratch, ...parameters);
        if (this.pace.isDue) await this.pause(share(task));
      }
      return;
    }
    const memoryBytes = heap.buffer.byteLength;
    board.post({ kernel: kernelNumbers.get(name)!, tasks, scratch, scratchStep, memoryBytes, parameters }, threads);
    try {
      for (let task = board.claim(0); task >= 0; task = board.claim(0)) {
        try {
          kernel(task, scratch, ...parameters);
        } finally {
          board.finish();
        }
        if (this.pace.isDue) await this.pause(share(task));
      }
    } finally {
      board.close();
    }
    if (board.hasFailed) throw new Error(`The kernel ${name} failed on a helper thread.`);
  }

  close(): void {
    this.machine.heap.free(this.scratch);
  }

  private pause(share: number | null): Promise<void> {
    this.settings.onTick(share);
    return this.pace.pause();
  }

  private threadsFor({ tasks, cost }: Plan): number {
    this.machine.workDone += cost;
    const affordable = 1 + Math.floor(this.machine.workDone / WORTH_STARTING_A_THREAD);
    const useful = 1 + Math.floor(cost / WORTH_WAKING_A_THREAD);
    const threads = Math.max(1, Math.min(this.threads, tasks, affordable, useful));
    this.machine.startThreads(threads);
    return threads;
  }

  private reserveScratch(bytes: number): number {
    if (this.scratch.end - this.scratch.start < bytes) {
      const larger = this.machine.heap.allocate(bytes);
      this.machine.heap.free(this.scratch);
      this.scratch = larger;
    }
    return this.scratch.start;
  }
}
