import type { EngineSettings } from '../contract.js';
import { LimitError } from '../errors.js';
import { BYTES_PER_CELL, bytesFor, gigabytes } from '../memory.js';
import { HEAP_BYTES } from './runtime/heap.js';
import { type Lease, leaseMachine } from './runtime/machine.js';
import { Scheduler } from './runtime/scheduler.js';
import { Workspace } from './runtime/workspace.js';

/** One job's turn on the cpu device. A job on a tensor device takes one too, for its float64 steps. */
export interface CpuSession extends Pick<Lease, 'standAside'> {
  readonly root: Workspace;
  close(): void;
}

export async function openCpuSession(settings: EngineSettings): Promise<CpuSession> {
  const lease = await leaseMachine(settings.signal);
  const scheduler = new Scheduler(lease.machine, settings);
  const root = new Workspace(scheduler);
  const close = (): void => {
    root.dispose();
    scheduler.close();
    lease.release();
  };
  return { root, standAside: lease.standAside, close };
}

export function checkFits(variables: number, observations: number, squares: number): void {
  const bytes = bytesFor(variables, observations, squares);
  if (bytes <= HEAP_BYTES) return;
  const perVariable = BYTES_PER_CELL * observations;
  const most = (Math.sqrt(perVariable ** 2 + 32 * squares * HEAP_BYTES) - perVariable) / (16 * squares);
  const advice = squares > 0 && most >= 2 ? `Keep at most ${Math.floor(most)} columns.` : 'Use fewer rows or columns.';
  throw new LimitError(
    'too-large',
    `${variables} columns need about ${gigabytes(bytes)} of memory for this job, and the limit is 4 GB. ${advice}`,
  );
}
