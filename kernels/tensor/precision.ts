// The iteration of ../proximal/rules.ts on a tensor device, under the cpu device's float64 check.
import type { PrecisionFit, PrecisionProblem, PrecisionSolver } from '../contract.js';
import { CpuPrecisionSolver } from '../cpu/precision/solver.js';
import type { Workspace } from '../cpu/runtime/workspace.js';
import type { Batch } from '../proximal/batches.js';
import type { Descent } from '../proximal/propose.js';
import { FORBIDDEN } from '../proximal/rules.js';
import type { Shortfalls } from '../proximal/shortfalls.js';
import type { DeviceArray } from './arena.js';
import { HUGE, HostMatrix, type TensorMatrix, readResult } from './matrix.js';
import type { Objective, TensorDevice } from './ops.js';

const LEAST_RESIDUAL = 1e-6;
/** Rounding to float32 can make a singular matrix definite, with a precision beyond this. */
const MOST_PRECISION = 1e5;

export interface TensorProblem extends PrecisionProblem {
  readonly matrix: TensorMatrix;
  readonly weights: TensorMatrix | null;
}

async function objectiveOf(
  { ops }: TensorDevice,
  { matrix, weights }: TensorProblem,
  batch: Batch,
): Promise<Objective> {
  const { members, shape, lambda, penalties } = batch;
  const gather = async (whole: TensorMatrix): Promise<DeviceArray> =>
    ops.gather(await whole.onDevice(), members, members, shape);
  const factors = weights && batch.isWeighted ? await gather(weights) : null;
  // The floor is as good as 0, but keeps an infinite weight forbidding.
  const usual = await (factors
    ? ops.combine(Math.max(lambda, FORBIDDEN / HUGE), factors, 0, factors)
    : ops.fill(shape, lambda));
  return { target: await gather(matrix), penalties: await ops.overwrite(usual, penalties.positions, penalties.values) };
}

async function begin(device: TensorDevice, problem: TensorProblem, batch: Batch, goal: number): Promise<Descent> {
  const { ops, arena } = device;
  const objective = await arena.scoped(() => objectiveOf(device, problem, batch));
  let current = await arena.scoped(async () => {
    const start = await ops.overwrite(await ops.fill(batch.shape, 0), batch.start.positions, batch.start.values);
    return ops.begin(objective, start, (await ops.invert(start, null)).inverse);
  });
  return {
    async iterate() {
      current = await arena.advance(current, async (iterate) => {
        const { precision, covariance, violation } = iterate;
        const trial = await arena.scoped(async () => {
          const direction = await ops.multiply(precision, await ops.multiply(violation, precision), {
            isSymmetric: true,
          });
          return ops.step(objective, iterate, direction);
        });
        return ops.judge(objective, iterate, trial, await ops.invert(trial, covariance), goal);
      });
    },
    gap: async () => (await readResult(device, () => ops.gap(current.control)))[0],
    estimate: () => ops.read(current.precision),
    close: () => arena.free([objective, current]),
  };
}

export function newSolver(
  device: TensorDevice,
  space: Workspace,
  problem: TensorProblem,
  { shortfalls, isChosen }: { shortfalls: Shortfalls; isChosen: boolean },
): PrecisionSolver {
  const proximal = {
    leastResidual: LEAST_RESIDUAL,
    begin: (batch: Batch, goal: number) => begin(device, problem, batch, goal),
  };
  const skipsRefits = isChosen && problem.solver === 'auto';
  const proposer = problem.solver === 'coordinate' ? null : { device: proximal, shortfalls, skipsRefits };
  let solver: PrecisionSolver | undefined;
  async function open(): Promise<PrecisionSolver> {
    const copies = { matrix: await problem.matrix.onCpu(), weights: (await problem.weights?.onCpu()) ?? null };
    return (solver ??= new CpuPrecisionSolver(space, { ...problem, ...copies }, proposer));
  }
  const unlessRounding = (fit: PrecisionFit | null): PrecisionFit | null =>
    problem.matrix instanceof HostMatrix || fit?.diagonal.every((entry) => entry < MOST_PRECISION) ? fit : null;
  return {
    solve: async (lambda) => unlessRounding(await (await open()).solve(lambda)),
    refit: async (graph) => unlessRounding(await (await open()).refit(graph)),
  };
}
