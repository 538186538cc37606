// WebGPU reports failures late and apart from their cause. They are collected here, and raised before a result is used.
import { DeviceError } from '../errors.js';
import { forgetPipelines } from './pipelines.js';

/** Exhausted memory also makes later commands invalid, so it is reported first. */
const FILTERS: readonly GPUErrorFilter[] = ['out-of-memory', 'internal', 'validation'];

const losses = new WeakMap<GPUDevice, { reason: string | null }>();

/** Why the device was lost, or null while it is not. */
export function lossOf(device: GPUDevice): string | null {
  if (!losses.has(device)) {
    const loss = { reason: null as string | null };
    void device.lost.then(({ message, reason }) => (loss.reason = message || reason));
    losses.set(device, loss);
  }
  return losses.get(device)!.reason;
}

function failure(code: string, problem: string, cause: string, remedy: string): DeviceError {
  return new DeviceError(code, `${problem} (${cause.split('\n')[0].trim()}). ${remedy}, or choose another \`device\`.`);
}

export class Faults {
  private readonly device: GPUDevice;

  constructor(device: GPUDevice) {
    this.device = device;
    lossOf(device);
    this.listen();
  }

  /** Waits for `work`, and throws if anything has failed since the last check. */
  async check(work: Promise<unknown>): Promise<void> {
    const caught = this.stop();
    this.listen();
    const [outcome] = await Promise.allSettled([work]);
    const [memory, ...others] = await caught;
    const [loss, other] = [
      lossOf(this.device),
      others.find(Boolean) ?? (outcome.status === 'rejected' && outcome.reason),
    ];
    if (loss === null && !memory && !other) return;
    forgetPipelines(this.device);
    if (loss !== null) throw failure('device-lost', 'The GPU was lost', loss, 'Try again');
    if (memory)
      throw failure('device-memory', 'The GPU ran out of memory', memory.message, 'Use fewer rows or columns');
    throw failure('device-failed', 'The GPU refused its work', other.message, 'Update its driver');
  }

  /** Also when a job ends, since the device may be the caller's. */
  stop(): Promise<(GPUError | null)[]> {
    return Promise.all(FILTERS.map(() => this.device.popErrorScope().catch(() => null)));
  }

  private listen(): void {
    for (const filter of FILTERS.toReversed()) this.device.pushErrorScope(filter);
  }
}
