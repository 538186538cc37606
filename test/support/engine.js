import { openEngine } from '../../kernels/devices.js';
import { leaseMachine } from '../../kernels/cpu/runtime/machine.js';
import { Scheduler } from '../../kernels/cpu/runtime/scheduler.js';
import { Workspace } from '../../kernels/cpu/runtime/workspace.js';
import { times } from './random.js';

export const SETTINGS = { threads: 2, signal: undefined, onTick: () => {} };

/** Runs `work` on an engine that also takes and returns plain arrays of rows. */
export async function withEngine(work, settings = {}, open = (all) => openEngine('cpu', all)) {
  const engine = await open({ ...SETTINGS, ...settings });
  const put = (rows) => engine.upload(rows.map((row) => Float64Array.from(row)));
  const get = async (matrix) => {
    const values = await engine.download(matrix);
    return times(matrix.rows, (i) => Array.from(values.subarray(i * matrix.columns, (i + 1) * matrix.columns)));
  };
  try {
    return await work({ ...engine, put, get });
  } finally {
    engine.close();
  }
}

/** For the parts of the cpu device that the contract hides. */
export async function withWorkspace(work) {
  const lease = await leaseMachine(undefined);
  const scheduler = new Scheduler(lease.machine, SETTINGS);
  try {
    return await new Workspace(scheduler).scoped(work);
  } finally {
    scheduler.close();
    lease.release();
  }
}

/** What the conformance suite takes. `by` picks between a value for the cpu device and one for a float32 device. */
export function deviceUnderTest(open, isCpu = false) {
  return {
    withEngine: (work, settings) => withEngine(work, settings, open),
    by: (cpu, tensor) => (isCpu ? cpu : tensor),
  };
}
