// The two column problems as ADMM takes them: a least-squares step, and limits on the parts that it couples.
import type { ColumnProblem } from '../columns.js';
import type { DeviceArray } from './arena.js';
import { HUGE, type TensorMatrix, narrow, range } from './matrix.js';
import type { Split, TensorDevice } from './ops.js';

/** The weights of ADMM's quadratic terms, for a matrix with a unit diagonal. */
const STIFFNESS = { lasso: 1.5, coefficients: 10, constraints: 20 };

export interface TensorColumnProblem extends ColumnProblem {
  readonly matrix: TensorMatrix;
  readonly weights: TensorMatrix | null;
}

/** The coefficients come first. For `dantzig`, the constraints follow. */
export interface Splitting {
  limitsAt(lambda: number): Promise<DeviceArray[]>;
  /** The least-squares step. */
  couple(splits: readonly Split[]): Promise<DeviceArray[]>;
}

function diagonalPlaces(size: number): Int32Array {
  return range(size).map((j) => j * (size + 1));
}

async function withDiagonal({ ops }: TensorDevice, square: DeviceArray, value: number): Promise<DeviceArray> {
  const [size] = square.shape;
  return ops.overwrite(square, diagonalPlaces(size), new Float32Array(size).fill(value));
}

/** The floor is as good as 0, but keeps an infinite weight forbidding. */
async function scaleWeights(
  { ops }: TensorDevice,
  { matrix, weights }: TensorColumnProblem,
  factor: number,
): Promise<DeviceArray> {
  const factors = await weights?.onDevice();
  return factors
    ? ops.combine(Math.max(factor, 1e-9), factors, 0, factors)
    : ops.fill([matrix.rows, matrix.rows], factor);
}

async function splitLasso(device: TensorDevice, problem: TensorColumnProblem): Promise<Splitting | null> {
  const { ops, arena } = device;
  const rho = STIFFNESS.lasso;
  const parts = await arena.scoped(async () => {
    const matrix = await problem.matrix.onDevice();
    const { inverse, isDefinite } = await ops.factorise(await withDiagonal(device, matrix, 1 + rho));
    return (await ops.read(isDefinite))[0] === 1 ? { inverse, ridge: await ops.multiply(matrix, inverse) } : null;
  });
  if (parts === null) return null;
  return {
    limitsAt: async (lambda) => [await withDiagonal(device, await scaleWeights(device, problem, lambda / rho), HUGE)],
    couple: async ([{ reflected }]) => [
      await ops.multiply(reflected, parts.inverse, { scale: rho, plus: [1, parts.ridge] }),
    ],
  };
}

async function splitDantzig(device: TensorDevice, problem: TensorColumnProblem): Promise<Splitting> {
  const { ops, arena } = device;
  const ratio = STIFFNESS.constraints / STIFFNESS.coefficients;
  const matrix = await problem.matrix.onDevice();
  const costs = (await problem.weights?.download())?.map((weight) =>
    weight === Infinity ? HUGE : 1 / STIFFNESS.coefficients,
  );
  const { identity, inverse, pull, thresholds } = await arena.scoped(async () => {
    const unit = await withDiagonal(device, await ops.fill(matrix.shape, 0), 1);
    const normal = await ops.multiply(matrix, matrix, { isSymmetric: true, scale: ratio, plus: [1, unit] });
    const inverted = (await ops.factorise(normal)).inverse;
    return {
      identity: unit,
      inverse: inverted,
      pull: await ops.multiply(matrix, inverted, { scale: ratio }),
      thresholds: await (costs
        ? ops.upload(Float32Array.from(costs, narrow), matrix.shape)
        : ops.fill(matrix.shape, 1 / STIFFNESS.coefficients)),
    };
  });
  return {
    limitsAt: async (lambda) => [
      await ops.combine(1, thresholds, 0, thresholds),
      await withDiagonal(device, await scaleWeights(device, problem, lambda), lambda),
    ],
    async couple([coefficients, constraints]) {
      const fromConstraints = await ops.multiply(constraints.reflected, pull, { plus: [1, pull] });
      const estimate = await ops.multiply(coefficients.reflected, inverse, { plus: [1, fromConstraints] });
      return [estimate, await ops.multiply(estimate, matrix, { plus: [-1, identity] })];
    },
  };
}

export const SPLITTINGS = { lasso: splitLasso, dantzig: splitDantzig };
