// Keeps the tasks that run at once within the machine's memory.
import { totalmem } from 'node:os';
import type { Task } from '../../pipelines/tasks/task.js';

const USABLE_SHARE = 0.7;
/** A thread's own code and heap. */
const BYTES_PER_THREAD = 100e6;

/** A container or a Slurm job may have less than the machine. */
export function usableBytes(): number {
  return USABLE_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

export function bytesOf(task: Task): number {
  return task.bytes + BYTES_PER_THREAD;
}

/** Starts work in the order of arrival, once it fits beside what is running. Work that is alone always starts. */
export class MemoryGate {
  private readonly capacity: number;
  private readonly waiting: { bytes: number; start(): void }[] = [];
  private used = 0;
  private running = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  async pass<Result>(bytes: number, work: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.waiting.push({ bytes, start });
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.used -= bytes;
      this.running--;
      this.admit();
    }
  }

  private admit(): void {
    while (this.waiting.length > 0 && (this.running === 0 || this.used + this.waiting[0].bytes <= this.capacity)) {
      const { bytes, start } = this.waiting.shift()!;
      this.used += bytes;
      this.running++;
      start();
    }
  }
}
