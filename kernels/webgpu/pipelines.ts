import { type Kernel, sourceOf } from './kernel.js';

const COMPUTE_STAGE = 4;

export interface Compiled {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
}

const compiledOn = new WeakMap<GPUDevice, Map<Kernel, Compiled>>();

function compile(device: GPUDevice, kernel: Kernel): Compiled {
  const types: GPUBufferBindingType[] = [
    'uniform',
    ...Object.keys(kernel.reads).map(() => 'read-only-storage' as const),
    ...Object.keys(kernel.writes).map(() => 'storage' as const),
  ];
  const entries = types.map((type, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer: { type } }));
  const layout = device.createBindGroupLayout({ entries });
  const pipeline = device.createComputePipeline({
    label: kernel.name,
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ label: kernel.name, code: sourceOf(kernel) }) },
  });
  return { pipeline, layout };
}

/** A kernel is compiled on first use, and kept for later jobs. */
export function pipelineFor(device: GPUDevice, kernel: Kernel): Compiled {
  if (!compiledOn.has(device)) compiledOn.set(device, new Map());
  const compiled = compiledOn.get(device)!;
  if (!compiled.has(kernel)) compiled.set(kernel, compile(device, kernel));
  return compiled.get(kernel)!;
}

/** After a failure, which may have left pipelines invalid. */
export function forgetPipelines(device: GPUDevice): void {
  compiledOn.delete(device);
}
