// A caller's tensor on the WebGPU backend of TensorFlow.js. A buffer belongs to one device, so the job joins it there.
import type { Tensor } from '@tensorflow/tfjs-core';

export async function deviceOf(tensor: object): Promise<GPUDevice | undefined> {
  const { backendOf } = await import('../tensor/composed/backends.js');
  const backend = backendOf(tensor);
  return backend && 'device' in backend ? (backend.device as GPUDevice) : undefined;
}

/** A copy on that device, to be disposed of. Null while TensorFlow.js still holds the values on the host. */
export function bufferOf(tensor: object): { readonly buffer: GPUBuffer; dispose(): void } | null {
  try {
    const { buffer, tensorRef } = (tensor as Tensor).dataToGPU();
    return { buffer: buffer!, dispose: () => tensorRef.dispose() };
  } catch {
    return null;
  }
}
