// Finds a GPU through Dawn. No global is set, so the caller's own WebGPU and TensorFlow.js are untouched.
import { lossOf } from './faults.js';

const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|basic render|\bwarp\b/i;
/** Not a literal, so that the project compiles without this optional package. */
const DAWN: string = 'webgpu';

/** Dawn lives only as long as this does. */
let dawn: GPU | undefined;
let shared: GPUDevice | undefined;

export interface AdapterFacts {
  readonly description: string;
  readonly isSoftware: boolean;
}

export function factsOf({ vendor, device, description, isFallbackAdapter }: GPUAdapterInfo): AdapterFacts {
  const isSoftware = isFallbackAdapter || SOFTWARE.test(`${device} ${description}`);
  return { description: (isSoftware ? description : `${vendor} ${device} ${description}`).trim(), isSoftware };
}

export async function requestAdapter(): Promise<GPUAdapter | null> {
  // Without a desktop session, Mesa's layer for choosing a display's GPU only prints errors.
  if (process.platform === 'linux' && !process.env.XDG_RUNTIME_DIR) process.env.NODEVICE_SELECT ??= '1';
  dawn ??= (await import(DAWN)).create([]) as GPU;
  return dawn.requestAdapter({ powerPreference: 'high-performance' });
}

/** The process's one device, with the largest buffers and dispatches that the adapter has. A lost one is replaced. */
export async function sharedDevice(): Promise<GPUDevice> {
  if (shared !== undefined && lossOf(shared) === null) return shared;
  const adapter = await requestAdapter();
  if (adapter === null) throw new Error('The adapter is gone');
  const { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupsPerDimension } = adapter.limits;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupsPerDimension };
  return (shared = await adapter.requestDevice({ requiredLimits }));
}
