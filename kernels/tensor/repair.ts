// From pointwise estimates to a positive definite correlation matrix.
import type { Repair, RepairPlan } from '../contract.js';
import { type ShiftedPart, findNearest } from '../nearest.js';
import type { DeviceArray } from './arena.js';
import type { TensorDevice } from './ops.js';
import { ROUNDING, boundSpectrum, compare, leastEigenvalue, positivePart, shiftDiagonal } from './spectrum.js';

/** Float32 cannot bring the diagonal much closer to 1. */
const NEAREST_TOLERANCE = 3e-5;

interface Projection {
  readonly part: DeviceArray;
  readonly converged: boolean;
}

async function moveToNearest(device: TensorDevice, given: DeviceArray, bound: number): Promise<Projection> {
  let last: { part?: DeviceArray } & Partial<ShiftedPart> = {};
  async function takePart(shift: Float64Array): Promise<ShiftedPart> {
    const largestShift = shift.reduce((most, amount) => Math.max(most, Math.abs(amount)), 0);
    last = await device.arena.advance(last, async () => {
      const shifted = await shiftDiagonal(device, 1, given, shift);
      const part = await positivePart(device, shifted, bound + largestShift);
      const { diagonal, distance } = await compare(device, shifted, part);
      return { part, diagonal, removedSquares: distance ** 2 };
    });
    return last as ShiftedPart;
  }
  const converged = await findNearest(takePart, given.shape[0], Math.max(NEAREST_TOLERANCE, ROUNDING * bound));
  return { part: last.part!, converged };
}

/** `given` has a unit diagonal. */
export async function repair(
  device: TensorDevice,
  given: DeviceArray,
  { method, shrink }: RepairPlan,
): Promise<Omit<Repair, 'matrix'> & { matrix: DeviceArray }> {
  const bound = await boundSpectrum(device, given);
  const least = await leastEigenvalue(device, given, bound);
  const project = async (): Promise<Projection> => {
    if (least > 0) return { part: given, converged: true };
    if (method === 'nearest') return moveToNearest(device, given, bound);
    return { part: await positivePart(device, given, bound), converged: true };
  };
  const { part, converged } = await project();
  const matrix = await device.ops.toCorrelations(part, 1 - shrink);
  const { distance, largestChange } = await compare(device, given, matrix);
  return { matrix, leastEigenvalue: least, distance, largestChange, converged };
}
