// The `webgpu` device: the tensor engine on fused WGSL kernels.
import type { Engine, EngineSettings } from '../contract.js';
import { DeviceError } from '../errors.js';
import { openTensorEngine } from '../tensor/engine.js';
import { bindOps } from '../tensor/ops.js';
import { factsOf, sharedDevice } from './adapter.js';
import type { GpuArray } from './buffers.js';
import { deviceOf } from './callers-tensor.js';
import { Gpu, type Limits } from './gpu.js';
import { invertSeries } from './ops/bridge.js';
import { concordance } from './ops/concordance.js';
import { informationOps } from './ops/information.js';
import * as inverse from './ops/inverse.js';
import * as expect from './ops/latent/expect.js';
import { gibbs } from './ops/latent/gibbs.js';
import * as sites from './ops/latent/sites.js';
import * as layout from './ops/layout.js';
import * as linear from './ops/linear.js';
import * as moments from './ops/moments.js';
import { multiply } from './ops/multiply.js';
import { draw, normalCdf, normalQuantile } from './ops/normal.js';
import * as proximal from './ops/proximal.js';
import * as ranks from './ops/ranks.js';
import { split } from './ops/split.js';
import { probeAdapter } from './probe.js';

const TILE_BYTES = 2 ** 26;
/** A tenth of a second at 50 billion operations a second, which an old integrated GPU manages, or at 1 in software. */
const WORK_PER_SUBMISSION = { hardware: 5e9, software: 1e8 };

function limitsOf({ limits, adapterInfo }: GPUDevice): Limits {
  return {
    // Shaders count entries in 32 bits.
    bufferBytes: Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize, 2 ** 32),
    tileBytes: TILE_BYTES,
    groupsPerDispatch: limits.maxComputeWorkgroupsPerDimension,
    workPerSubmission: WORK_PER_SUBMISSION[factsOf(adapterInfo).isSoftware ? 'software' : 'hardware'],
  };
}

async function findDevice({ tensor, signal }: EngineSettings): Promise<GPUDevice> {
  const callers = tensor && (await deviceOf(tensor));
  if (callers) return callers;
  const refuse = (problem: string): never => {
    throw new DeviceError('device-unavailable', `${problem}, or choose another \`device\`.`);
  };
  const probe = await probeAdapter(signal);
  if ('problem' in probe) refuse(probe.problem);
  return sharedDevice().catch((error: Error) =>
    refuse(`The GPU did not open (${error.message.split('\n')[0]}). Try again`),
  );
}

/** `limits` may lower those of the adapter. */
export function openWebGpuEngine(settings: EngineSettings, limits: Partial<Limits> = {}): Promise<Engine> {
  return openTensorEngine(settings, async ({ pace }) => {
    const device = await findDevice(settings);
    const gpu = new Gpu(device, { ...limitsOf(device), ...limits }, pace, settings.onTick);
    const ops = bindOps<Gpu, GpuArray>(gpu, {
      ...layout,
      ...ranks,
      ...moments,
      ...linear,
      ...inverse,
      ...proximal,
      ...expect,
      ...sites,
      ...informationOps,
      gibbs,
      split,
      multiply,
      concordance,
      invertSeries,
      draw,
      normalCdf,
      normalQuantile,
    });
    const { description, isSoftware } = factsOf(device.adapterInfo);
    return {
      name: 'webgpu',
      description: `${description}, float32${isSoftware ? ' (software: slow, and never chosen by auto)' : ''}`,
      ops,
      arena: gpu.arena,
      largestArray: Math.floor(gpu.limits.bufferBytes / 4),
      tileEntries: Math.min(gpu.limits.tileBytes, gpu.limits.bufferBytes) / 4,
      close: () => gpu.close(),
    };
  });
}
