// The notice board on which the main thread posts a job, and from which every thread claims its tasks.

/** The tasks left in the low bits, and the number of threads that may take them above. One word, so one atomic step. */
const TICKET = 0;
const TASK_BITS = 24;
const TASK_MASK = 2 ** TASK_BITS - 1;
// Each of these is written by other threads than the ticket is, so they lie on a cache line of their own.
const FINISHED = 16;
const FAILED = 17;
const FLAG_WORDS = 32;

const [KERNEL, TASKS, SCRATCH, SCRATCH_STEP, MEMORY_BYTES, ARGUMENT_COUNT, ARGUMENTS] = [0, 1, 2, 3, 4, 5, 6];
const MOST_ARGUMENTS = 26;

/** Sleeping and waking cost more than the serial steps between most jobs take, so a thread polls this often first. */
const POLLS = 100_000;

export const MOST_THREADS = 127;

export interface Job {
  /** The kernel's position among the module's exports. */
  readonly kernel: number;
  readonly tasks: number;
  /** Thread t works in the scratch that starts at scratch + t * scratchStep. */
  readonly scratch: number;
  readonly scratchStep: number;
  readonly memoryBytes: number;
  readonly parameters: readonly number[];
}

export class Board {
  readonly buffer: SharedArrayBuffer;
  private readonly flags: Int32Array;
  private readonly fields: Float64Array;

  constructor(buffer = new SharedArrayBuffer(4 * FLAG_WORDS + 8 * (ARGUMENTS + MOST_ARGUMENTS))) {
    this.buffer = buffer;
    this.flags = new Int32Array(buffer, 0, FLAG_WORDS);
    this.fields = new Float64Array(buffer, 4 * FLAG_WORDS);
  }

  post(job: Job, threads: number): void {
    this.fields.set([job.kernel, job.tasks, job.scratch, job.scratchStep, job.memoryBytes, job.parameters.length]);
    this.fields.set(job.parameters, ARGUMENTS);
    this.flags[FINISHED] = 0;
    this.flags[FAILED] = 0;
    Atomics.store(this.flags, TICKET, (threads << TASK_BITS) | job.tasks);
    Atomics.notify(this.flags, TICKET);
  }

  /** The number of a task that now belongs to this thread, or -1. */
  claim(thread: number): number {
    for (;;) {
      const ticket = Atomics.load(this.flags, TICKET);
      if (!isOpenTo(thread, ticket)) return -1;
      if (Atomics.compareExchange(this.flags, TICKET, ticket, ticket - 1) === ticket) {
        return this.fields[TASKS] - (ticket & TASK_MASK);
      }
    }
  }

  /** Valid only between a claim and its `finish`, since a job cannot be replaced while a task is out. */
  read(): Job {
    const { fields } = this;
    const parameters: number[] = [];
    for (let i = 0; i < fields[ARGUMENT_COUNT]; i++) parameters.push(fields[ARGUMENTS + i]);
    return {
      kernel: fields[KERNEL],
      tasks: fields[TASKS],
      scratch: fields[SCRATCH],
      scratchStep: fields[SCRATCH_STEP],
      memoryBytes: fields[MEMORY_BYTES],
      parameters,
    };
  }

  finish(): void {
    const tasks = this.fields[TASKS];
    if (Atomics.add(this.flags, FINISHED, 1) + 1 === tasks) Atomics.notify(this.flags, FINISHED);
  }

  fail(): void {
    Atomics.store(this.flags, FAILED, 1);
  }

  get hasFailed(): boolean {
    return Atomics.load(this.flags, FAILED) === 1;
  }

  /** Withdraws the unclaimed tasks and blocks until the claimed ones are finished. */
  close(): void {
    const withdrawn = Atomics.exchange(this.flags, TICKET, 0) & TASK_MASK;
    if (withdrawn > 0) Atomics.add(this.flags, FINISHED, withdrawn);
    for (let polls = 0; ; polls++) {
      const finished = Atomics.load(this.flags, FINISHED);
      if (finished === this.fields[TASKS]) return;
      if (polls > POLLS) Atomics.wait(this.flags, FINISHED, finished);
    }
  }

  /** Blocks until there may be a task for this thread. */
  awaitWork(thread: number): void {
    for (let polls = 0; ; polls++) {
      const ticket = Atomics.load(this.flags, TICKET);
      if (isOpenTo(thread, ticket)) return;
      if (polls > POLLS) Atomics.wait(this.flags, TICKET, ticket);
    }
  }
}

function isOpenTo(thread: number, ticket: number): boolean {
  return (ticket & TASK_MASK) > 0 && thread < ticket >> TASK_BITS;
}
