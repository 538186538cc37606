// The batched column solvers on a tensor device: ADMM, in which a step for all columns is a product and a fused pass.
// It only proposes. The cpu device checks the proposal in float64, and finishes it if need be.
import type { ColumnFit, ColumnSolver } from '../columns.js';
import { CpuColumnSolver, type Proposal } from '../cpu/columns.js';
import type { Workspace } from '../cpu/runtime/workspace.js';
import type { Shortfalls } from '../proximal/shortfalls.js';
import { readResult } from './matrix.js';
import type { Split, TensorDevice } from './ops.js';
import { SPLITTINGS, type Splitting, type TensorColumnProblem } from './splittings.js';

const STEPS_PER_LOOK = 10;
/** The share of the tolerance by which a step may still move the estimate. */
const SETTLED = 0.05;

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
    for (this.steps = 0; this.steps < maxIterations;) {
      const looks = ++this.steps % STEPS_PER_LOOK === 0;
      this.splits = await arena.advance(this.splits, async (splits) => {
        const next: Split[] = [];
        for (const [part, estimate] of (await this.splitting.couple(splits)).entries())
          next.push(await ops.split(splits[part], estimate, limits[part], part === 0 ? 'outside' : 'inside'));
        if (looks) movement = await this.largestChange(splits, next);
        return next;
      });
      if (movement <= SETTLED * tolerance) break;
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
    const splitting = isChosen ? null : await SPLITTINGS[problem.kind](device, problem);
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
