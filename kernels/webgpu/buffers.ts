import { LimitError } from '../errors.js';
import type { DeviceArray } from '../tensor/arena.js';

export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };

export interface GpuArray extends DeviceArray {
  readonly buffer: GPUBuffer;
}

/** Loops ask for the same sizes again and again, so freed buffers wait, as long as they take less room than the used. */
export class BufferPool {
  private readonly device: GPUDevice;
  private readonly mostBytes: number;
  /** Commands that were only recorded may still name a buffer. */
  private readonly submit: () => void;
  private readonly idle = new Map<number, GPUBuffer[]>();
  private idleBytes = 0;
  private usedBytes = 0;

  constructor(device: GPUDevice, mostBytes: number, submit: () => void) {
    this.device = device;
    this.mostBytes = mostBytes;
    this.submit = submit;
  }

  /** With arbitrary contents. */
  take(size: number): GPUBuffer {
    const buffer = this.idle.get(size)?.pop();
    if (buffer === undefined) return this.create(size);
    this.idleBytes -= size;
    this.usedBytes += size;
    return buffer;
  }

  /** Filled with zeros, and in no recorded command. */
  create(size: number): GPUBuffer {
    if (size > this.mostBytes) {
      const problem = `The job needs a buffer of ${size} bytes, and the GPU allows ${this.mostBytes}.`;
      throw new LimitError('too-large', `${problem} Use fewer rows or columns, or choose another \`device\`.`);
    }
    if (this.idleBytes > this.usedBytes) {
      this.submit();
      this.drain();
    }
    const buffer = this.device.createBuffer({ size, usage: USAGE.storage | USAGE.copySource | USAGE.copyTarget });
    this.usedBytes += size;
    return buffer;
  }

  giveBack(buffer: GPUBuffer): void {
    const { size } = buffer;
    if (!this.idle.has(size)) this.idle.set(size, []);
    this.idle.get(size)!.push(buffer);
    this.usedBytes -= size;
    this.idleBytes += size;
  }

  drain(): void {
    for (const buffers of this.idle.values()) for (const buffer of buffers) buffer.destroy();
    this.idle.clear();
    this.idleBytes = 0;
  }
}
