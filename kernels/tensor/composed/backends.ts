// TensorFlow.js has one current backend for the whole process. It is switched only within synchronous code, so the
// caller never sees another than their own, even while a job runs.
import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs-core';
import { DeviceError } from '../../errors.js';

export interface Backend {
  readonly name: string;
  readonly instance: tf.KernelBackend;
}

/** `tf.setBackend` cannot go back to having none, and sets every kernel up again. */
interface CurrentBackend {
  backendName: string | undefined;
  backendInstance: tf.KernelBackend | undefined;
  profiler: unknown;
}

export function keepingBackend<Result>(work: (current: CurrentBackend) => Result): Result {
  const current = tf.engine() as unknown as CurrentBackend;
  const { backendName, backendInstance, profiler } = current;
  try {
    return work(current);
  } finally {
    Object.assign(current, { backendName, backendInstance, profiler: profiler ?? current.profiler });
  }
}

export function onBackend<Result>({ name, instance }: Backend, work: () => Result): Result {
  return keepingBackend((current) => {
    Object.assign(current, { backendName: name, backendInstance: instance });
    return work();
  });
}

export function backendOf(tensor: object): tf.KernelBackend | undefined {
  return tf.engine().state.tensorInfo.get((tensor as tf.Tensor).dataId)?.backend;
}

/**
 * Importing a backend registers it above the caller's default. Its module also adds handlers that end the process on
 * any uncaught error, which would take a notebook down. Both are undone.
 */
async function startWasm(): Promise<void> {
  const events = ['uncaughtException', 'unhandledRejection'];
  const emitter: NodeJS.EventEmitter = process;
  const handlers = events.flatMap((event) => emitter.listeners(event));
  const isCallers = tf.findBackendFactory('wasm') !== null;
  if (!isCallers) createRequire(import.meta.url)('@tensorflow/tfjs-backend-wasm');
  const start = tf.findBackendFactory('wasm');
  if (!isCallers) tf.removeBackend('wasm');
  const instance = await start();
  if (!isCallers) tf.registerBackend('wasm', () => instance, -1);
  tf.engine().registry.wasm ??= instance;
  for (const event of events) {
    for (const handler of emitter.listeners(event))
      if (!handlers.includes(handler)) emitter.off(event, handler as () => void);
  }
  keepingBackend(() => void tf.setBackend('wasm'));
}

/** The backend that the caller has set, or else WebAssembly. */
export async function findTfjsBackend(): Promise<Backend> {
  const name = tf.getBackend() ?? 'wasm';
  try {
    if (tf.getBackend()) await tf.ready();
    else if (!tf.engine().registry.wasm) await startWasm();
    return { name, instance: tf.getBackend() ? tf.backend() : tf.findBackend(name) };
  } catch (error) {
    const problem = `The TensorFlow.js backend "${name}" did not start: ${String((error as Error).message).split('\n')[0]}`;
    throw new DeviceError('device-unavailable', `${problem} Set another, or choose another \`device\`.`);
  }
}
