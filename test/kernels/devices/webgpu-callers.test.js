// The webgpu device beside the WebGPU backend of TensorFlow.js, and when the GPU fails.
import * as tf from '@tensorflow/tfjs-core';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { sharedDevice } from '../../../kernels/webgpu/adapter.js';
import { probeAdapter } from '../../../kernels/webgpu/probe.js';
import { latentCorrelation, simulate } from '../../../src/index.js';
import { meterWebGpu } from '../../support/meters.js';
import { describeNeeding } from '../../support/requirements.js';
import { runScript } from '../../support/script.js';
import { testCallersTensors } from '../tensor/callers-tensors.js';

const { table } = await simulate({ n: 30, p: 5, margins: 'normal' });
const correlate = (options) => latentCorrelation(table, { device: 'webgpu', correlation: 'pearson', ...options });

afterEach(() => vi.restoreAllMocks());

describeNeeding('the webgpu device among others', (await probeAdapter()).problem, () => {
  test('a lost GPU is reported, and the next call gets a new one', async () => {
    const device = await sharedDevice();
    const onProgress = ({ stage }) => stage === 'repairing the matrix' && device.destroy();
    await expect(correlate({ onProgress })).rejects.toMatchObject({ name: 'DeviceError', code: 'device-lost' });
    expect((await correlate()).run.device).toBe('webgpu');
  });

  test('exhausted memory is reported, and leaks nothing', async () => {
    const device = await sharedDevice();
    const popErrorScope = device.popErrorScope.bind(device);
    const { liveBytes, error } = await meterWebGpu(() => {
      const spy = vi.spyOn(Object.getPrototypeOf(device), 'popErrorScope');
      spy.mockImplementationOnce(() => popErrorScope().then(() => ({ message: 'vkAllocateMemory failed' })));
      return correlate();
    });
    expect(error).toMatchObject({ code: 'device-memory', message: expect.stringContaining('vkAllocateMemory') });
    expect(liveBytes).toBe(0);
  });

  test('a refused command is an error, and not a result of zeros', async () => {
    const device = await sharedDevice();
    const createBuffer = device.createBuffer.bind(device);
    const spy = vi.spyOn(Object.getPrototypeOf(device), 'createBuffer');
    spy.mockImplementationOnce((descriptor) => createBuffer({ ...descriptor, size: 4 }));
    await expect(correlate()).rejects.toMatchObject({ code: 'device-failed' });
  });

  test('a script prints nothing, sets no global, and exits by itself', () => {
    const outcome = runScript(`await sklar.simulate({ p: 3, device: 'webgpu' });
      console.log(typeof GPUBuffer, globalThis.navigator?.gpu);`);
    expect(outcome).toMatchObject({ status: 0, stdout: 'undefined undefined\n', stderr: '' });
  });

  describe('with a tensor on the backend webgpu', () => {
    beforeAll(async () => {
      const { create, globals } = await import('webgpu');
      for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);
      vi.stubGlobal('navigator', { gpu: create([]) });
      await import('@tensorflow/tfjs-backend-webgpu');
      tf.env().set('WEBGPU_CPU_FORWARD', false);
      expect(await tf.setBackend('webgpu')).toBe(true);
    });
    testCallersTensors('webgpu', meterWebGpu);
  });
});

test.runIf(process.platform === 'linux')('a missing driver gives one clear error', () => {
  const script = `await sklar.simulate({ device: 'webgpu' }).catch(({ code, message }) => console.log(code, message));`;
  const { stdout, stderr } = runScript(script, { VK_ICD_FILENAMES: 'none.json' });
  expect(stdout).toMatch(/^device-unavailable .*\. Install .*, or choose another `device`\.\n$/);
  expect(stderr).toBe('');
});
