// The outer loop of the proximal-gradient solver. It only proposes an estimate: the cpu device checks it in float64.
import type { PrecisionProblem, SparseSymmetric } from '../contract.js';
import { type Batch, type FitRequest, groupBySize, layOut } from './batches.js';

/** A GPU idles while the host looks, so the device decides on every step itself. */
const ITERATIONS_PER_LOOK = 5;
/** The residual has stalled once it has not fallen to this share of its least value in so many looks. */
const STALL = { share: 0.9, looks: 15 };
/** Leaves room for the difference between the device's residual and the exact one. */
const SHARE_OF_TOLERANCE = 0.7;

/** The iteration of rules.ts on one batch. A square whose residual is within the goal stays where it is. */
export interface Descent {
  iterate(): Promise<void>;
  /** The largest residual before the last iteration. It is negative while a maximum is not proved to exist. */
  gap(): Promise<number>;
  estimate(): Promise<ArrayLike<number>>;
  close(): void;
}

export interface ProximalDevice {
  /** Below this, a residual is rounding noise. */
  readonly leastResidual: number;
  begin(batch: Batch, goal: number): Promise<Descent>;
}

export interface Proposal {
  /** Null if the likelihood may have no maximum. Only the rows of the components are meant. */
  readonly estimate: SparseSymmetric | null;
  readonly iterations: number;
}

async function descend(descent: Descent, goal: number, most: number): Promise<{ gap: number; iterations: number }> {
  let [least, idleLooks, iterations] = [Infinity, 0, 0];
  for (;;) {
    for (const end = Math.min(most, iterations + ITERATIONS_PER_LOOK); iterations < end; iterations++) {
      await descent.iterate();
    }
    const gap = await descent.gap();
    if (Math.abs(gap) < STALL.share * least) [least, idleLooks] = [Math.abs(gap), 0];
    else idleLooks++;
    const hasConverged = gap >= 0 && gap <= goal;
    if (hasConverged || Number.isNaN(gap) || idleLooks >= STALL.looks || iterations >= most) return { gap, iterations };
  }
}

export async function propose(
  device: ProximalDevice,
  { tolerance, maxIterations }: PrecisionProblem,
  request: FitRequest,
  components: readonly Int32Array[],
  previous: SparseSymmetric,
): Promise<Proposal> {
  const goal = Math.max(SHARE_OF_TOLERANCE * tolerance, device.leastResidual);
  const [sources, targets, values]: number[][] = [[], [], []];
  const diagonal = new Float64Array(request.variances.length);
  const collect = ({ shape: [, size], members }: Batch, squares: ArrayLike<number>): void =>
    members.forEach((member, place) => {
      if (member < 0) return;
      const row = place % size;
      diagonal[member] = squares[place * size + row];
      for (let column = row + 1; column < size; column++) {
        if (squares[place * size + column] === 0) continue;
        sources.push(member);
        targets.push(members[place - row + column]);
        values.push(squares[place * size + column]);
      }
    });

  let iterations = 0;
  for (const group of groupBySize(components)) {
    const batch = layOut(group, request, previous);
    const descent = await device.begin(batch, goal);
    const outcome = await descend(descent, goal, maxIterations);
    iterations = Math.max(iterations, outcome.iterations);
    if (outcome.gap >= 0) collect(batch, await descent.estimate());
    descent.close();
    if (!(outcome.gap >= 0)) return { estimate: null, iterations };
  }
  const pairs = { sources: Int32Array.from(sources), targets: Int32Array.from(targets) };
  return { estimate: { ...pairs, values: Float64Array.from(values), diagonal }, iterations };
}
