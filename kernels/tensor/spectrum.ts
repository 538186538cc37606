// Functions of a symmetric matrix's eigenvalues, from matrix products alone.
import { sumOf } from '../small-vectors.js';
import type { DeviceArray } from './arena.js';
import { range, readResult } from './matrix.js';
import type { TensorDevice } from './ops.js';

/** Enough to part eigenvalues that differ by the rounding of float32. */
const SQUARINGS = 22;
/** The rounding error of an eigenvalue, as a share of the matrix's norm. */
export const ROUNDING = 4e-7;
/** The positive part may keep up to a tenth of an eigenvalue that is closer to 0 than this. */
const LEAST_RESOLVED = 2e-5;
/** A larger factor would send the top of the spectrum so near 0 that rounding could flip it (Chen and Chow 2014). */
const MOST_ACCELERATION = 1.69;

export interface Comparison {
  /** Of the second matrix. */
  readonly diagonal: Float64Array;
  readonly innerProduct: number;
  readonly distance: number;
  readonly largestChange: number;
}

export async function compare(device: TensorDevice, first: DeviceArray, second: DeviceArray): Promise<Comparison> {
  const [size] = first.shape;
  const facts = Float64Array.from(await readResult(device, () => device.ops.compare(first, second)));
  const [diagonal, products, squares, largest] = [0, 1, 2, 3].map((row) => facts.slice(row * size, (row + 1) * size));
  const largestChange = largest.reduce((most, change) => Math.max(most, change));
  return { diagonal, innerProduct: sumOf(products), distance: Math.sqrt(sumOf(squares)), largestChange };
}

/** Above the magnitude of every eigenvalue. */
export async function boundSpectrum(device: TensorDevice, matrix: DeviceArray): Promise<number> {
  return 1.01 * Math.sqrt((await compare(device, matrix, matrix)).innerProduct);
}

/** weight * matrix + a diagonal. */
export function shiftDiagonal(
  { ops, arena }: TensorDevice,
  weight: number,
  matrix: DeviceArray,
  shift: Float64Array,
): Promise<DeviceArray> {
  return arena.scoped(async () => {
    const positions = range(shift.length).map((j) => j * (shift.length + 1));
    return ops.combine(weight, matrix, 1, await ops.overwrite(await ops.fill(matrix.shape, 0), positions, shift));
  });
}

/** Powers of bound - matrix tend to the projector on the least eigenvalue. One within rounding of 0 is 0. */
export function leastEigenvalue(device: TensorDevice, matrix: DeviceArray, bound: number): Promise<number> {
  const { ops, arena } = device;
  return arena.scoped(async () => {
    let power = await shiftDiagonal(device, -1, matrix, new Float64Array(matrix.shape[0]).fill(bound));
    for (let squaring = 0; squaring < SQUARINGS; squaring++) {
      power = await arena.advance(power, async (base) =>
        ops.normalise(await ops.multiply(base, base, { isSymmetric: true })),
      );
    }
    const { innerProduct, diagonal } = await compare(device, matrix, power);
    const least = innerProduct / sumOf(diagonal);
    return Math.abs(least) > ROUNDING * bound ? least : 0;
  });
}

/**
 * (A + A sign(A)) / 2, with the sign from the Newton-Schulz iteration X (3 - X^2) / 2. While the least resolved
 * eigenvalue is still small, X is scaled up first, so that it grows 2.5-fold a step and not 1.5-fold.
 */
export function positivePart({ ops, arena }: TensorDevice, matrix: DeviceArray, bound: number): Promise<DeviceArray> {
  return arena.scoped(async () => {
    let sign = await ops.combine(1 / bound, matrix, 0, matrix);
    for (let least = LEAST_RESOLVED / bound; least < 1 - 1e-8;) {
      const factor = Math.min(MOST_ACCELERATION, Math.sqrt(3 / (1 + least + least ** 2)));
      const [linear, cubic] = [1.5 * factor, -0.5 * factor ** 3];
      sign = await arena.advance(sign, async (x) => {
        const square = await ops.multiply(x, x, { isSymmetric: true });
        return ops.multiply(x, square, { isSymmetric: true, scale: cubic, plus: [linear, x] });
      });
      least = Math.min(linear * least + cubic * least ** 3, linear + cubic);
    }
    return ops.multiply(matrix, sign, { isSymmetric: true, scale: 0.5, plus: [0.5, matrix] });
  });
}
