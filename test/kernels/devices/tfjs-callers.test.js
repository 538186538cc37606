// The tfjs device in a process that uses TensorFlow.js itself.
import * as tf from '@tensorflow/tfjs-core';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { latentCorrelation, simulate } from '../../../src/index.js';
import { meterTfjs } from '../../support/meters.js';
import { runScript } from '../../support/script.js';
import { testCallersTensors } from '../tensor/callers-tensors.js';

await import('@tensorflow/tfjs');
await import('@tensorflow/tfjs-backend-wasm');
tf.env().set('IS_TEST', true);
const { table } = await simulate({ n: 30, p: 5 });

afterEach(() => vi.restoreAllMocks());

describe.each(['cpu', 'wasm'])('on the backend %s', (backend) => {
  beforeAll(() => tf.setBackend(backend));
  testCallersTensors('tfjs', meterTfjs);
});

test.each([
  ['OOM when allocating tensor with shape[9,9]', 'device-memory'],
  ['CUDA_ERROR_LAUNCH_FAILED: unspecified launch failure', 'device-lost'],
])('the failure "%s" is explained, and leaks nothing', async (message, code) => {
  const before = tf.memory().numTensors;
  vi.spyOn(tf.getKernel('BatchMatMul', tf.getBackend()), 'kernelFunc').mockImplementation(() => {
    throw new Error(message);
  });
  await expect(latentCorrelation(table, { device: 'tfjs' })).rejects.toMatchObject({ name: 'DeviceError', code });
  expect(tf.memory().numTensors).toBe(before);
});

test('a script keeps its default backend and its handlers, prints nothing, and exits by itself', () => {
  const outcome = runScript(`import assert from 'node:assert';
    const handlers = process.listenerCount('uncaughtException');
    await sklar.fitGraph((await sklar.simulate({ p: 5 })).table, { device: 'tfjs', lambda: 0.2 });
    assert.equal(process.listenerCount('uncaughtException'), handlers);
    const tf = await import('@tensorflow/tfjs');
    assert.equal(tf.getBackend(), undefined);
    tf.env().set('PROD', true);
    assert.equal(tf.scalar(2).square().arraySync(), 4);
    assert.equal(tf.getBackend(), 'cpu');`);
  expect(outcome).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

test('TensorFlow.js is not loaded for the cpu device', () => {
  const outcome = runScript('await sklar.fitGraph((await sklar.simulate()).table); console.log(typeof _tfGlobals);');
  expect(outcome.stdout).toBe('undefined\n');
});
