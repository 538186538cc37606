// The process's one instance of the kernels, with its memory and helper threads. Jobs take turns on it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { unlessAborted } from '../../pace.js';
import { Board } from './board.js';
import type { KernelExports } from './exports.generated.js';
import { Heap } from './heap.js';
import type { WorkerSetup } from './worker.js';

/** WebAssembly memory never shrinks, so an idle machine is dropped to give it back. */
const IDLE_MILLISECONDS = 10_000;

const { resolve } = createRequire(import.meta.url);
let compiled: WebAssembly.Module | undefined;

export class Machine {
  readonly heap = new Heap();
  readonly board = new Board();
  readonly kernels: KernelExports;
  readonly kernelNumbers: ReadonlyMap<string, number>;
  /** The estimated cost of all work so far, in nanoseconds. */
  workDone = 0;
  private readonly module: WebAssembly.Module;
  private readonly workers: Worker[] = [];

  constructor() {
    this.module = compiled ??= new WebAssembly.Module(readFileSync(resolve('#kernels.wasm')));
    const { exports } = new WebAssembly.Instance(this.module, { env: { memory: this.heap.memory } });
    this.kernels = exports as unknown as KernelExports;
    this.kernelNumbers = new Map(Object.keys(exports).map((name, position) => [name, position]));
    this.kernels.fillTables();
  }

  /** Nothing waits for a helper: it joins in when it is up, and one that cannot start leaves its share to the rest. */
  startThreads(threads: number): void {
    for (let thread = this.workers.length + 1; thread < threads; thread++) {
      const workerData: WorkerSetup = {
        module: this.module,
        memory: this.heap.memory,
        board: this.board.buffer,
        thread,
      };
      const worker = new Worker(resolve('#cpu-worker'), { workerData, execArgv: [] });
      worker.on('error', () => {}).unref();
      this.workers.push(worker);
    }
  }

  stopThreads(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }
}

export interface Lease {
  readonly machine: Machine;
  /** Lets other jobs take their turns during `work`, which must run no kernel of this job. Its memory stays. */
  standAside<Result>(work: () => Promise<Result>): Promise<Result>;
  release(): void;
}

let machine: Machine | undefined;
let holders = 0;
let idleTimer: NodeJS.Timeout | undefined;
let lastInLine: Promise<unknown> = Promise.resolve();

function dropMachine(): void {
  machine?.stopThreads();
  machine = undefined;
}

/** Waits for the jobs that are earlier in line, and returns the way to leave. */
async function takeTurn(signal: AbortSignal | undefined): Promise<() => void> {
  const turn = lastInLine;
  let leave!: () => void;
  const left = new Promise<void>((done) => (leave = done));
  lastInLine = turn.then(() => left);
  try {
    await unlessAborted(turn, signal);
    clearTimeout(idleTimer);
    machine ??= new Machine();
  } catch (error) {
    leave();
    throw error;
  }
  return leave;
}

export async function leaseMachine(signal: AbortSignal | undefined): Promise<Lease> {
  let leave = await takeTurn(signal);
  holders++;
  return {
    machine: machine!,
    async standAside(work) {
      leave();
      try {
        return await work();
      } finally {
        leave = await takeTurn(signal);
      }
    },
    release() {
      if (--holders === 0) idleTimer = setTimeout(dropMachine, IDLE_MILLISECONDS).unref();
      leave();
    },
  };
}
