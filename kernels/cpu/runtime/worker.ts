// A helper thread: runs tasks from the board until the process ends.
import { workerData } from 'node:worker_threads';
import { Board } from './board.js';

export interface WorkerSetup {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
  readonly thread: number;
}

type Kernel = (...parameters: number[]) => void;

function serve({ module, memory, board: buffer, thread }: WorkerSetup): never {
  const kernels = Object.values(new WebAssembly.Instance(module, { env: { memory } }).exports) as Kernel[];
  const board = new Board(buffer);
  let knownBytes = 0;
  for (;;) {
    board.awaitWork(thread);
    const task = board.claim(thread);
    if (task < 0) continue;
    const job = board.read();
    try {
      // A thread may not have seen the memory grow until it asks.
      if (job.memoryBytes !== knownBytes) memory.grow(0);
      knownBytes = job.memoryBytes;
      kernels[job.kernel](task, job.scratch + thread * job.scratchStep, ...job.parameters);
    } catch {
      board.fail();
    }
    board.finish();
  }
}

serve(workerData as WorkerSetup);
