import { describe } from 'vitest';
import { openEngine } from '../../../kernels/devices.js';
import { openComposedEngine } from '../../../kernels/tensor/composed/open.js';
import { deviceUnderTest } from '../../support/engine.js';
import { meterTfjs } from '../../support/meters.js';
import { testConformance } from '../conformance/suite.js';
import { testPipelines } from '../tensor/pipelines.js';
import { testTiling } from '../tensor/tiling.js';
import { testTraffic } from '../tensor/traffic.js';

const TILE_ENTRIES = 2 ** 13;

testConformance(deviceUnderTest((settings) => openEngine('tfjs', settings)));

describe('beside the cpu device', () => testPipelines('tfjs'));

describe('traffic', () =>
  testTraffic('tfjs', meterTfjs, {
    cellBytes: 12,
    perIteration: 230,
    dispatches: {
      ranking: 90,
      'counting concordant pairs': 110,
      'inverting bridges': 1100,
      'repairing the matrix': 650,
    },
  }));

describe('with small tiles', () =>
  testTiling((settings) => openComposedEngine('tfjs', settings, TILE_ENTRIES), meterTfjs, {
    tables: 12,
    squares: 30,
    tileBytes: 32 * TILE_ENTRIES,
  }));
