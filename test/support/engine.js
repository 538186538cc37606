import { openEngine } from '../../kernels/devices.js';
import { leaseMachine } from '../../kernels/cpu/runtime/machine.js';
import { Scheduler } from '../../kernels/cpu/runtime/scheduler.js';
import { Workspace } from '../../kernels/cpu/runtime/workspace.js';
import { times } from './random.js';

const SETTINGS = { threads: 2, signal: undefined, onTick: () => {} };

/** Runs `work` on an engine that also takes and returns plain arrays of rows. */
export async function withEngine(work, settings = {}) {
  const engine = await openEngine('cpu', { ...SETTINGS, ...settings });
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
