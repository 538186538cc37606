import { describe, expect, test } from 'vitest';
import { openEngine } from '../../../kernels/devices.js';
import { openWebGpuEngine } from '../../../kernels/webgpu/open.js';
import { probeAdapter } from '../../../kernels/webgpu/probe.js';
import { deviceUnderTest, withEngine } from '../../support/engine.js';
import { meterWebGpu } from '../../support/meters.js';
import { describeNeeding } from '../../support/requirements.js';
import { testConformance } from '../conformance/suite.js';
import { testPipelines } from '../tensor/pipelines.js';
import { allStages, testTiling } from '../tensor/tiling.js';
import { testTraffic } from '../tensor/traffic.js';

const SMALL = { bufferBytes: 2 ** 18, tileBytes: 2 ** 13, groupsPerDispatch: 7, workPerSubmission: 2e6 };
const openSmall = (settings) => openWebGpuEngine(settings, SMALL);

describeNeeding('the webgpu device', (await probeAdapter()).problem, () => {
  testConformance(deviceUnderTest((settings) => openEngine('webgpu', settings)));

  describe('beside the cpu device', () => testPipelines('webgpu'));

  describe('traffic', () =>
    testTraffic('webgpu', meterWebGpu, {
      cellBytes: 8,
      perIteration: 13,
      dispatches: { ranking: 5, 'counting concordant pairs': 5, 'inverting bridges': 12, 'repairing the matrix': 95 },
    }));

  describe('with small limits', () => {
    testTiling(openSmall, meterWebGpu, { tables: 8, squares: 20, tileBytes: SMALL.tileBytes + 2 ** 16 });

    test('no dispatch or buffer passes them, and submissions stay short', async () => {
      const free = await meterWebGpu(() => allStages((settings) => openEngine('webgpu', settings), 300, 24));
      const limited = await meterWebGpu(() => allStages(openSmall, 300, 24));
      expect(limited.result).toEqual(free.result);
      expect(free.largestBuffer).toBeGreaterThan(SMALL.bufferBytes);
      expect(limited.largestBuffer).toBeLessThanOrEqual(SMALL.bufferBytes);
      expect(limited.mostGroups).toBe(SMALL.groupsPerDispatch);
      expect(limited.submissions).toBeGreaterThan(2 * free.submissions);
    });

    test('a table that cannot fit is refused with a size that would', () =>
      expect(withEngine((engine) => engine.checkFits(300, 10, 4), {}, openSmall)).rejects.toMatchObject({
        name: 'LimitError',
        message: expect.stringContaining('at most 256 columns'),
      }));
  });
});
