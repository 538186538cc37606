// Collects dispatches into one submission.
import { USAGE } from './buffers.js';
import type { Kernel } from './kernel.js';
import { pipelineFor } from './pipelines.js';

/** The alignment of a uniform binding that suits every adapter. */
const SLOT_BYTES = 256;
const SLOTS = 256;

export class Recorder {
  /** The estimated operations in the dispatches that are not yet submitted. */
  work = 0;
  private readonly device: GPUDevice;
  private readonly numbers = new DataView(new ArrayBuffer(SLOTS * SLOT_BYTES));
  private readonly numbersBuffer: GPUBuffer;
  private slots = 0;
  private encoder: GPUCommandEncoder | undefined;
  private pass: GPUComputePassEncoder | undefined;

  constructor(device: GPUDevice) {
    this.device = device;
    this.numbersBuffer = device.createBuffer({ size: SLOTS * SLOT_BYTES, usage: USAGE.uniform | USAGE.copyTarget });
  }

  get isFull(): boolean {
    return this.slots === SLOTS;
  }

  /** For copies, which go between the passes. */
  commands(): GPUCommandEncoder {
    this.pass?.end();
    this.pass = undefined;
    return (this.encoder ??= this.device.createCommandEncoder());
  }

  dispatch(
    kernel: Kernel,
    buffers: GPUBuffer[],
    given: Record<string, number>,
    firstGroup: number,
    groups: number,
  ): void {
    const offset = SLOT_BYTES * this.slots++;
    this.numbers.setUint32(offset, firstGroup, true);
    Object.entries(kernel.given).forEach(([name, type], field) => {
      this.numbers[type === 'f32' ? 'setFloat32' : 'setUint32'](offset + 4 * (field + 1), given[name], true);
    });
    const { pipeline, layout } = pipelineFor(this.device, kernel);
    const resources = [
      { buffer: this.numbersBuffer, offset, size: SLOT_BYTES },
      ...buffers.map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    this.pass ??= this.commands().beginComputePass();
    this.pass.setPipeline(pipeline);
    this.pass.setBindGroup(0, this.device.createBindGroup({ layout, entries }));
    this.pass.dispatchWorkgroups(groups);
  }

  submit(): void {
    if (this.encoder === undefined) return;
    const { queue } = this.device;
    queue.writeBuffer(this.numbersBuffer, 0, this.numbers.buffer, 0, SLOT_BYTES * this.slots);
    queue.submit([this.commands().finish()]);
    this.encoder = undefined;
    this.slots = 0;
    this.work = 0;
  }

  /** Drops what is not submitted. */
  close(): void {
    this.numbersBuffer.destroy();
  }
}
