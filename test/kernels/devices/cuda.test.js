// The real JavaScript of @tensorflow/tfjs-node-gpu, on a stand-in for its native binding. So an op or a dtype that
// the package does not register fails here as it would on a GPU.
import { problem } from '../../support/cuda-peer.cjs';
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { openEngine } from '../../../kernels/devices.js';
import { fitGraph, simulate } from '../../../src/index.js';
import { deviceUnderTest } from '../../support/engine.js';
import { describeNeeding } from '../../support/requirements.js';
import { runScript } from '../../support/script.js';
import { testConformance } from '../conformance/suite.js';
import { testPipelines } from '../tensor/pipelines.js';

const require = createRequire(import.meta.url);

describeNeeding('the cuda device', problem, () => {
  testConformance(deviceUnderTest((settings) => openEngine('cuda', settings)));

  describe('beside the cpu device', () => testPipelines('cuda'));

  test('the binding does the work, and keeps no tensor', async () => {
    const { stored } = require('../../support/cuda-binding.cjs');
    const before = stored.size;
    let peak = 0;
    const onProgress = () => (peak = Math.max(peak, stored.size));
    await fitGraph((await simulate({ n: 40, p: 6 })).table, { device: 'cuda', lambda: 0.2, onProgress });
    expect(peak).toBeGreaterThan(before);
    expect(stored.size).toBe(before);
    expect(require('@tensorflow/tfjs-core').getBackend()).toBeUndefined();
  });

  test('a peer that came up without a GPU is refused', () => {
    const script = `import './test/support/cuda-peer.cjs';
      await sklar.simulate({ device: 'cuda' }).catch(({ code, message }) => console.log(code, message));`;
    const { stdout } = runScript(script, { STAND_IN_WITHOUT_GPU: '1' });
    expect(stdout).toMatch(/^device-unavailable .* came up without a GPU\. Check the NVIDIA driver/);
  });
});
