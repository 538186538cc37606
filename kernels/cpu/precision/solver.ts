// The graphical lasso and the graph-constrained refit: split into blocks, solve each from a warm start, and join them.
// With a proposer, a block is only checked, and coordinate descent finishes it if it falls short.
import type { Pairs, PrecisionFit, PrecisionProblem, PrecisionSolver, SparseSymmetric } from '../../contract.js';
import type { FitRequest } from '../../proximal/batches.js';
import { type ProximalDevice, propose } from '../../proximal/propose.js';
import type { Shortfalls } from '../../proximal/shortfalls.js';
import { invert } from '../linear/cholesky.js';
import { type Grid, gather, newGrid } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';
import { largestRatio } from '../scan.js';
import { Accelerator } from './acceleration.js';
import { Block } from './block.js';
import { componentsAbovePenalty, componentsOfGraph, packBlocks } from './components.js';
import { type Goal, type Outcome, converge, finish } from './converge.js';
import { joinBlocks } from './join.js';
import { regressionsOf } from './regressions.js';
import { WarmStart, diagonalMatrix } from './warm-start.js';

export interface CpuProblem extends PrecisionProblem {
  readonly matrix: Grid;
  readonly weights: Grid | null;
}

/** Where the proximal-gradient solver runs. */
export interface Proposer {
  readonly device: ProximalDevice;
  readonly shortfalls: Shortfalls;
  /** A refit takes about ten times the iterations of a penalised fit, while coordinate descent finds it easier. */
  readonly skipsRefits?: boolean;
}

interface Request extends FitRequest {
  /** Whose warm start it takes and replaces. */
  readonly kind: 'penalised' | 'refit' | 'pruned';
  readonly graph: SparseSymmetric | null;
}

async function submatrix(space: Workspace, matrix: Grid, members: Int32Array): Promise<Grid> {
  const part = newGrid(space, members.length);
  await gather(space, part, matrix, members, members);
  return part;
}

export class CpuPrecisionSolver implements PrecisionSolver {
  private readonly space: Workspace;
  private readonly problem: CpuProblem;
  private readonly proposer: Proposer | null;
  private readonly size: number;
  private readonly starts: Record<Request['kind'], WarmStart>;

  constructor(space: Workspace, problem: CpuProblem, proposer: Proposer | null) {
    this.space = space;
    this.problem = problem;
    this.proposer = proposer;
    this.size = problem.matrix.rows;
    this.starts = {
      penalised: new WarmStart(space.child(), this.size),
      refit: new WarmStart(space.child(), this.size),
      pruned: new WarmStart(space.child(), this.size),
    };
  }

  async solve(lambda: number): Promise<PrecisionFit | null> {
    const { matrix, weights, penalizeDiagonal } = this.problem;
    const start = this.starts.penalised;
    if (start.lambda === Infinity) start.lambda = await largestRatio(this.space.pace, matrix, weights);
    const variances = Float64Array.from({ length: this.size }, (_, i) =>
      penalizeDiagonal ? 1 + lambda * (weights?.data[i * (this.size + 1)] ?? 1) : 1,
    );
    return this.fit(
      { kind: 'penalised', lambda, graph: null, variances },
      await componentsAbovePenalty(this.space.pace, matrix, weights, lambda),
    );
  }

  refit({ sources, targets }: Pairs): Promise<PrecisionFit | null> {
    const variances = new Float64Array(this.size).fill(1);
    const graph = { sources, targets, values: new Float64Array(sources.length).fill(1), diagonal: variances };
    // Selection refits each graph whole and then pruned, and each is much nearer to the last of its own sort.
    const kind = 2 * sources.length < this.starts.refit.precision.values.length ? 'pruned' : 'refit';
    return this.fit({ kind, lambda: 0, graph, variances }, componentsOfGraph(this.size, graph));
  }

  private async fit(request: Request, components: Int32Array[]): Promise<PrecisionFit | null> {
    const { problem } = this;
    const proposer = request.graph !== null && this.proposer?.skipsRefits ? null : this.proposer;
    const previous = this.starts[request.kind].precision;
    const proposal = proposer && (await propose(proposer.device, problem, request, components, previous));
    const blocks = packBlocks(components);
    const next = new WarmStart(this.space.child(), this.size);
    const outcomes: Outcome[] = [];
    for (const members of blocks) {
      const covariance = newGrid(next.space, members.length);
      const outcome = await this.space.scoped((space) =>
        this.fitBlock(space, request, space.intsFrom(members), covariance, proposal?.estimate ?? null),
      );
      if (outcome === null) {
        next.space.dispose();
        return null;
      }
      outcomes.push(outcome);
      next.keep(members, covariance);
    }
    const fit = joinBlocks(problem.matrix, request.variances, blocks, outcomes);
    proposer?.shortfalls.record(fit.iterations > 0);
    next.precision = fit;
    next.lambda = request.lambda;
    next.amplification = outcomes.at(-1)?.amplification ?? 1;
    this.starts[request.kind].space.dispose();
    this.starts[request.kind] = next;
    return { ...fit, iterations: fit.iterations + (proposal?.iterations ?? 0) };
  }

  private async fitBlock(
    space: Workspace,
    request: Request,
    members: Int32Array,
    covariance: Grid,
    proposal: SparseSymmetric | null,
  ): Promise<Outcome | null> {
    const { lambda, graph } = request;
    const { matrix, tolerance, maxIterations } = this.problem;
    const start = this.starts[request.kind];
    const positions = new Int32Array(this.size).fill(-1);
    const target = await submatrix(space, matrix, members);
    members.forEach((member, position) => {
      positions[member] = position;
      target.data[position * (members.length + 1)] = request.variances[member];
    });
    const weights =
      graph === null && this.problem.weights ? await submatrix(space, this.problem.weights, members) : null;
    const goal: Goal = {
      lambda,
      startLambda: graph === null ? start.lambda : 0,
      pairs: graph === null ? 'all' : 'working',
      tolerance,
      maxIterations,
      amplification: start.amplification,
    };
    const blockAt = async (from: SparseSymmetric): Promise<Block> => {
      const block = new Block(space, { target, weights, covariance }, regressionsOf(space, from, members, positions));
      if (graph !== null) await block.focusOn(regressionsOf(space, graph, members, positions));
      return block;
    };
    const finished =
      proposal && (await finish(await blockAt(proposal), goal, () => new Accelerator(space, covariance)));
    if (finished) return finished;

    const attempt = async (from: SparseSymmetric, accelerator: Accelerator | null): Promise<Outcome | null> =>
      converge(await blockAt(from), goal, accelerator);
    await start.restore(space, members, target, covariance);
    const accelerator = new Accelerator(space, covariance);
    const outcome = await attempt(start.precision, accelerator);
    if (outcome !== null) return outcome;

    // A positive definite target always has a solution, and is itself a start that meets every constraint.
    await gather(space, covariance, target);
    if (!Number.isNaN(await invert(space, covariance))) {
      const diagonal = new Float64Array(this.size);
      members.forEach((member, position) => (diagonal[member] = covariance.data[position * (members.length + 1)]));
      await gather(space, covariance, target);
      return converge(await blockAt(diagonalMatrix(diagonal)), { ...goal, isExact: true }, null);
    }
    // An extrapolation can leave the positive definite matrices, so only plain sweeps may say that there is no
    // solution.
    if (!accelerator.wasUsed) return null;
    await start.restore(space, members, target, covariance);
    return attempt(start.precision, null);
  }
}
