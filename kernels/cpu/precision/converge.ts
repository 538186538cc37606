// When to sweep, when to check, and when to give up.
import type { Accelerator } from './acceleration.js';
import type { Block, Certificate } from './block.js';

/** A sweep may lower the penalty by this factor, which keeps the working set near the final support. */
const PENALTY_STEP = 0.7;
/** Below this the penalty goes straight to its goal. */
const SMALL_PENALTY = 1e-3;
/** A residual variance this small is on its way to zero: the likelihood has no maximum. */
const COLLAPSED_VARIANCE = 1e-11;
/** Nor has it one if no covariance meets the constraints, which would have shown within this many sweeps. */
const MOST_INFEASIBLE_SWEEPS = 100;
/** Below this violation a sweep acts nearly linearly, so its steps can be extrapolated. */
const STEADY_VIOLATION = 0.03;

export interface Goal {
  readonly lambda: number;
  /** The penalty that the start was fitted with. */
  readonly startLambda: number;
  /** Whether pairs may join the working set. */
  readonly pairs: 'all' | 'working';
  readonly tolerance: number;
  readonly maxIterations: number;
  /** The expected ratio of the exact residual to the violation that a sweep sees. */
  readonly amplification: number;
  /** Solve each column closely, so that a start that meets the constraints keeps to them. */
  readonly isExact?: boolean;
}

export interface Outcome {
  readonly certificate: Certificate;
  readonly iterations: number;
  readonly amplification: number;
}

/** An unconverged estimate may be indefinite. It is pulled towards its diagonal, where it is not. */
async function certifyAnyway(block: Block, { lambda, pairs }: Goal): Promise<Certificate | null> {
  for (const damping of [1, 0.999, 0.99, 0.9, 0.5, 0]) {
    const certificate = await block.certify(lambda, pairs, damping);
    if (certificate !== null) return certificate;
  }
  return null;
}

/**
 * Sweeps until the exact residual is within the tolerance. A check costs an inverse, so it waits until it should pass.
 */
export async function converge(block: Block, goal: Goal, accelerator: Accelerator | null): Promise<Outcome | null> {
  const { lambda, pairs, tolerance, maxIterations } = goal;
  let { amplification, startLambda: penalty } = goal;
  let infeasibleSweeps = 0;
  let isSteady = false;
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    penalty = penalty < SMALL_PENALTY ? lambda : Math.max(lambda, PENALTY_STEP * penalty);
    if (isSteady) await accelerator?.extrapolate();
    else accelerator?.forget();
    if (pairs === 'all') await block.focusOnViolators(penalty);
    const violation = Math.max(await block.sweep(penalty, goal.isExact), 1e-300);
    infeasibleSweeps = block.hasSurplus ? infeasibleSweeps + 1 : 0;
    if (!(block.leastVariance > COLLAPSED_VARIANCE) || infeasibleSweeps > MOST_INFEASIBLE_SWEEPS) return null;
    isSteady = penalty === lambda && infeasibleSweeps === 0 && violation < STEADY_VIOLATION;
    if (penalty > lambda || violation * amplification > tolerance) continue;

    const certificate = await block.certify(lambda, pairs);
    if (certificate !== null && certificate.residual <= tolerance) {
      return { certificate, iterations, amplification: Math.max(0.3, Math.min(1e3, certificate.residual / violation)) };
    }
    amplification = (certificate === null ? 10 * tolerance : 1.2 * certificate.residual) / violation;
  }
  const certificate = await certifyAnyway(block, goal);
  return certificate && { certificate, iterations: maxIterations, amplification: 1 };
}

/** Accepts a block that starts within the tolerance, and sweeps on from one that does not. */
export async function finish(block: Block, goal: Goal, newAccelerator: () => Accelerator): Promise<Outcome | null> {
  const certificate = await block.certifyStart(goal.lambda, goal.pairs);
  if (certificate === null) return null;
  if (certificate.residual <= goal.tolerance) return { certificate, iterations: 0, amplification: goal.amplification };
  return converge(block, { ...goal, startLambda: goal.lambda }, newAccelerator());
}
