import type { EngineSettings } from '../contract.js';
import { LimitError } from '../errors.js';
import { HEAP_BYTES } from './runtime/heap.js';
import { leaseMachine } from './runtime/machine.js';
import { Scheduler } from './runtime/scheduler.js';
import { Workspace } from './runtime/workspace.js';

/** A value, its rank form, and its packed forms or scores. */
const BYTES_PER_CELL = 28;

/** One job's turn on the cpu device. A job on a tensor device takes one too, for its float64 steps. */
export interface CpuSession {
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
  return { root, close };
}

export function checkFits(variables: number, observations: number, squares: number): void {
  const bytes = BYTES_PER_CELL * variables * observations + 8 * squares * variables ** 2;
  if (bytes <= HEAP_BYTES) return;
  const perVariable = BYTES_PER_CELL * observations;
  const most = (Math.sqrt(perVariable ** 2 + 32 * squares * HEAP_BYTES) - perVariable) / (16 * squares);
  const advice = squares > 0 && most >= 2 ? `Keep at most ${Math.floor(most)} columns.` : 'Use fewer rows or columns.';
  throw new LimitError(
    'too-large',
    `${variables} columns need about ${(bytes / 2 ** 30).toFixed(1)} GB of memory for this job, and the limit is 4 GB. ${advice}`,
  );
}
