import { openEngine } from '../../../kernels/devices.js';
import { deviceUnderTest } from '../../support/engine.js';
import { testConformance } from '../conformance/suite.js';

testConformance(deviceUnderTest((settings) => openEngine('cpu', settings), true));
