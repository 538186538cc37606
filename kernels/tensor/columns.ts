// The batched column solvers on a tensor device: ADMM, in which a step for all columns is a product and a fused pass.
// It only proposes. The cpu device checks the proposal in float64, and finishes it if need be.
import type { ColumnFit, ColumnProblem, ColumnSolver } from '../columns.js';
import { CpuColumnSolver, type Proposal } from '../cpu/columns.js';
import type { Workspace } from '../cpu/runtime/workspace.js';
import type { Shortfalls } from '../proximal/shortfalls.js';
import type { DeviceArray } from './arena.js';
import { HUGE, type TensorMatrix, narrow, range, readResult } from './matrix.js';
import type { Split, TensorDevice } from './ops.js';

/** The weights of ADMM's quadratic terms, for a matrix with a unit diagonal. */
const STIFFNESS = { lasso: 1.5, coefficients: 10, constraints: 20 };
const STEPS_PER_LOOK = 10;
/** The share of the tolerance by which a step may still move the estimate. */
const SETTLED = 0.05;

export interface TensorColumnProblem extends ColumnProblem {
  readonly matrix: TensorMatrix;
  readonly weights: TensorMatrix | null;
}

/** The coefficients come first. For `dantzig`, the constraints follow. */
interface Splitting {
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

class Proposer {
  steps = 0;
  private readonly device: TensorDevice;
  private readonly problem: TensorColumnProblem;
  private readonly splitting: Splitting;
  private splits: Split[] = [];

  constructor(device: TensorDevice, problem: TensorColumnProblem, splitting: Splitting) {
    this.device = device;
    this.problem = problem;
    this.splitting = splitting;
  }

  async propose(lambda: number): Promise<Proposal> {
    const { ops, arena } = this.device;
    const { tolerance, maxIterations } = this.problem;
    const limits = await arena.scoped(() => this.splitting.limitsAt(lambda));
    for (const { shape } of limits.slice(this.splits.length)) {
      const zeros = await ops.fill(shape, 0);
      this.splits.push({ state: zeros, reflected: zeros });
    }
    let movement = Infinity;
    for (this.steps = 0; this.steps < maxIterations && movement > SETTLED * tolerance;) {
      const looks = ++this.steps % STEPS_PER_LOOK === 0;
      this.splits = await arena.advance(this.splits, async (splits) => {
        const next: Split[] = [];
        for (const [part, estimate] of (await this.splitting.couple(splits)).entries())
          next.push(await ops.split(splits[part], estimate, limits[part], part === 0 ? 'outside' : 'inside'));
        if (looks) movement = await this.largestChange(splits, next);
        return next;
      });
    }
    arena.free(limits);
    // Half the sum of a state and its reflection is the part that is kept, and half their difference the dual.
    const half = ({ state, reflected }: Split, first: number, second: number): Promise<Float32Array> =>
      readResult(this.device, () => ops.combine(first / 2, state, second / 2, reflected));
    const [coefficients, constraints] = this.splits;
    return { coefficients: await half(coefficients, 1, 1), duals: constraints ? await half(constraints, -1, 1) : null };
  }

  private async largestChange(before: readonly Split[], after: readonly Split[]): Promise<number> {
    let largest = 0;
    for (const [part, { state }] of after.entries()) {
      const facts = await readResult(this.device, () => this.device.ops.compare(before[part].state, state));
      largest = Math.max(largest, ...facts.subarray(3 * state.shape[0]));
    }
    return largest;
  }
}

/** The work of the cpu solvers follows the nonzeros, and is far less than these dense products: `auto` prefers them. */
export function newColumnSolver(
  device: TensorDevice,
  space: Workspace,
  problem: TensorColumnProblem,
  { shortfalls, isChosen }: { shortfalls: Shortfalls; isChosen: boolean },
): ColumnSolver {
  async function open(): Promise<{ finisher: CpuColumnSolver; proposer: Proposer | null }> {
    const copies = { matrix: await problem.matrix.onCpu(), weights: (await problem.weights?.onCpu()) ?? null };
    const splitting = isChosen ? null : await (problem.kind === 'lasso' ? splitLasso : splitDantzig)(device, problem);
    return {
      finisher: new CpuColumnSolver(space, { ...problem, ...copies }),
      proposer: splitting && new Proposer(device, problem, splitting),
    };
  }
  let opened: ReturnType<typeof open> | undefined;
  async function solve(lambda: number): Promise<ColumnFit | null> {
    const { finisher, proposer } = await (opened ??= open());
    const fit = await finisher.solve(lambda, await proposer?.propose(lambda));
    if (fit === null || isChosen) return fit;
    shortfalls.record(fit.iterations > 0);
    return { ...fit, iterations: fit.iterations + (proposer?.steps ?? 0) };
  }
  return { device: isChosen ? 'cpu' : device.name, solve };
}
