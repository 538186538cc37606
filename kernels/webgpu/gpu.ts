// One job's use of a WebGPU device: arrays, launches that fit the adapter's limits, and reads.
import type { EngineSettings } from '../contract.js';
import type { Pace } from '../pace.js';
import { Arena, sizeOf } from '../tensor/arena.js';
import type { Shape } from '../tensor/ops.js';
import { BufferPool, type GpuArray, USAGE } from './buffers.js';
import { Faults } from './faults.js';
import { ENTRY_THREADS, type Kernel } from './kernel.js';
import { Recorder } from './recorder.js';

export interface Limits {
  readonly bufferBytes: number;
  /** For an intermediate that is not of the size of an argument or a result. */
  readonly tileBytes: number;
  readonly groupsPerDispatch: number;
  /** Estimated operations. A desktop resets a GPU that is busy with one submission for about two seconds. */
  readonly workPerSubmission: number;
}

export interface Launch {
  readonly groups: number;
  /** The estimated operations of one workgroup. */
  readonly work: number;
  /** The finished share of a long op. */
  readonly share?: number;
}

type Arrays<Reads, Writes> = Record<keyof Reads | keyof Writes, GpuArray>;

export class Gpu {
  readonly arena = new Arena();
  readonly device: GPUDevice;
  readonly limits: Limits;
  private readonly pace: Pace;
  private readonly onTick: EngineSettings['onTick'];
  private readonly faults: Faults;
  private readonly recorder: Recorder;
  private readonly pool: BufferPool;
  private lastSubmission: Promise<unknown> = Promise.resolve();

  constructor(device: GPUDevice, limits: Limits, pace: Pace, onTick: EngineSettings['onTick']) {
    this.device = device;
    this.limits = limits;
    this.pace = pace;
    this.onTick = onTick;
    this.faults = new Faults(device);
    this.recorder = new Recorder(device);
    this.pool = new BufferPool(device, limits.bufferBytes, () => this.recorder.submit());
  }

  /** With arbitrary contents. */
  array(shape: Shape): GpuArray {
    return this.wrap(this.pool.take(bytesOf(shape)), shape);
  }

  zeros(shape: Shape): GpuArray {
    const array = this.array(shape);
    this.recorder.commands().clearBuffer(array.buffer);
    return array;
  }

  copy({ buffer, shape }: GpuArray, newShape = shape): GpuArray {
    const array = this.array(newShape);
    this.recorder.commands().copyBufferToBuffer(buffer, 0, array.buffer, 0, buffer.size);
    return array;
  }

  /** A write overtakes the commands that are not yet submitted, so it goes to a new buffer. */
  upload(values: Float32Array | Int32Array | Uint32Array, shape: Shape = [values.length]): GpuArray {
    const array = this.wrap(this.pool.create(bytesOf(shape)), shape);
    this.device.queue.writeBuffer(array.buffer, 0, values.buffer, values.byteOffset, values.byteLength);
    return array;
  }

  async read({ buffer, shape }: GpuArray): Promise<Float32Array> {
    const staging = this.device.createBuffer({ size: buffer.size, usage: USAGE.mapRead | USAGE.copyTarget });
    try {
      this.recorder.commands().copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
      this.recorder.submit();
      await this.faults.check(staging.mapAsync(USAGE.mapRead));
      return new Float32Array(staging.getMappedRange(), 0, sizeOf(shape)).slice();
    } finally {
      staging.destroy();
    }
  }

  /** Cuts the launch into dispatches within the limits. */
  async launch<Reads, Writes, Given>(
    kernel: Kernel<Reads, Writes, Given>,
    arrays: Arrays<Reads, Writes>,
    given: Record<keyof Given, number>,
    { groups, work, share }: Launch,
  ): Promise<void> {
    const { recorder, limits } = this;
    const names = Object.keys({ ...kernel.reads, ...kernel.writes } as object) as (keyof typeof arrays)[];
    const buffers = names.map((name) => arrays[name].buffer);
    const most = Math.max(1, Math.min(limits.groupsPerDispatch, Math.floor(limits.workPerSubmission / work)));
    for (let first = 0; first < groups; first += most) {
      const count = Math.min(most, groups - first);
      if (recorder.isFull || recorder.work + count * work > limits.workPerSubmission) await this.flush();
      if (this.pace.isDue) {
        this.onTick(share ?? null);
        await this.pace.pause();
      }
      recorder.dispatch(kernel as unknown as Kernel, buffers, given, first, count);
      recorder.work += count * work;
    }
  }

  /** Launches a kernel of `defineEntryKernel`. `work` is that of one entry. */
  forEach<Reads, Writes, Given>(
    kernel: Kernel<Reads, Writes, Given & { count: 'u32' }>,
    arrays: Arrays<Reads, Writes>,
    given: Record<keyof Given | 'count', number>,
    work = 20,
  ): Promise<void> {
    return this.launch(kernel, arrays, given, {
      groups: Math.ceil(given.count / ENTRY_THREADS),
      work: work * ENTRY_THREADS,
    });
  }

  /** Submits, and waits for the submission before, so the GPU stays busy and an abort has little to wait for. */
  async flush(): Promise<void> {
    const before = this.lastSubmission;
    this.recorder.submit();
    this.lastSubmission = this.device.queue.onSubmittedWorkDone().catch(() => {});
    await this.faults.check(before);
  }

  close(): void {
    this.arena.freeAll();
    this.recorder.close();
    this.pool.drain();
    void this.faults.stop();
  }

  private wrap(buffer: GPUBuffer, shape: Shape): GpuArray {
    return this.arena.track({ buffer, shape, dispose: () => this.pool.giveBack(buffer) });
  }
}

/** WebGPU cannot bind an empty buffer. */
function bytesOf(shape: Shape): number {
  return 4 * Math.max(1, sizeOf(shape));
}
