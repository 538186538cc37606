// Loads the optional peer that runs TensorFlow.js on libtensorflow and CUDA.
import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs-core';
import { DeviceError } from '../../errors.js';
import { type Backend, keepingBackend } from './backends.js';

const PEER = '@tensorflow/tfjs-node-gpu';
const BACKEND = 'tensorflow';

const require = createRequire(import.meta.url);

function unavailable(problem: string): DeviceError {
  return new DeviceError('device-unavailable', `${problem}, or choose another \`device\`.`);
}

/** The peer's kernels call two functions that Node 23 removed. */
function restoreRemovedFunctions(): void {
  const util = require('node:util');
  util.isNullOrUndefined ??= (value: unknown): boolean => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** libtensorflow reads these as it loads. The caller's own values stand. */
function setEnvironment(): void {
  // TensorFloat-32 would round the factors of every product to 11 bits.
  process.env.NVIDIA_TF32_OVERRIDE ??= '0';
  process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '2';
}

/** Loading makes its backend the current one and the default. Both are undone. */
function loadPeer(): void {
  try {
    require.resolve(PEER);
  } catch {
    throw unavailable(`The cuda device needs ${PEER}, which is not installed. Install it beside sklar`);
  }
  setEnvironment();
  const isCallers = tf.findBackendFactory(BACKEND) !== null;
  try {
    keepingBackend(() => require(PEER));
  } catch (error) {
    throw unavailable(
      `${PEER} did not load (${String((error as Error).message)
        .split('\n')[0]
        .trim()}). Install it again`,
    );
  }
  const registered = tf.engine().registryFactory[BACKEND];
  if (!isCallers && registered) registered.priority = -1;
}

export async function findCudaBackend(): Promise<Backend> {
  restoreRemovedFunctions();
  const current = (): (tf.KernelBackend & { isUsingGpuDevice?: boolean }) | undefined => tf.engine().registry[BACKEND];
  if (!current()?.isUsingGpuDevice) loadPeer();
  const instance = current();
  if (instance?.isUsingGpuDevice) return { name: BACKEND, instance };
  throw unavailable(`${PEER} came up without a GPU. Check the NVIDIA driver, CUDA 11.2 and cuDNN 8.1`);
}
