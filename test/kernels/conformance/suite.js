// What every device must do. Float32 devices get smaller sizes, since here they run in software.
import { describe } from 'vitest';
import { testBridges } from './bridge.js';
import { testColumns } from './columns.js';
import { testConcordance } from './concordance.js';
import { testFactors } from './factors.js';
import { testInformation } from './information.js';
import { testLatentRows } from './latent-rows.js';
import { testLinearAlgebra } from './linear.js';
import { testMoments } from './pearson.js';
import { testSolver } from './precision.js';
import { testNormal } from './random.js';

export function testConformance(device) {
  describe('concordance', () => testConcordance(device));
  describe('bridges', () => testBridges(device));
  describe('moments', () => testMoments(device));
  describe('mutual information', () => testInformation(device));
  describe('linear algebra', () => testLinearAlgebra(device));
  describe('the column solvers', () => testColumns(device));
  describe('the normal distribution', () => testNormal(device));
  describe('latent rows', () => testLatentRows(device));
  describe('factor models', () => testFactors(device));
  describe.each(device.by(['coordinate', 'proximal'], ['proximal']))('the %s solver', (solver) =>
    testSolver(device, solver),
  );
}
