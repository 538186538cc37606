// The iteration of proximal/rules.ts in float64. Its time goes into two products and an inverse.
import type { Batch, Entries } from '../../proximal/batches.js';
import type { Descent, ProximalDevice } from '../../proximal/propose.js';
import { BACKTRACK, CREDIT_KEPT, FIRST_STEP, FORBIDDEN, MOST_DECREMENT } from '../../proximal/rules.js';
import { softThreshold } from '../../scalars.js';
import { invert } from '../linear/cholesky.js';
import { type Grid, gather, gridOver, mirror, newGrid } from '../linear/grid.js';
import { multiply } from '../linear/product.js';
import type { Workspace } from '../runtime/workspace.js';

/** One square of a batch. */
class Square {
  residual = Infinity;
  isProved = false;
  private step = FIRST_STEP;
  private credit = 0;
  private readonly space: Workspace;
  private readonly target: Float64Array;
  private readonly penalties: Float64Array;
  private readonly precision: Grid;
  private readonly covariance: Grid;

  constructor(space: Workspace, target: Float64Array, penalties: Float64Array, start: Grid) {
    this.space = space;
    this.target = target;
    this.penalties = penalties;
    this.precision = start;
    this.covariance = newGrid(space, start.rows);
  }

  async prepare(): Promise<void> {
    await gather(this.space, this.covariance, this.precision);
    if (Number.isNaN(await invert(this.space, this.covariance))) this.covariance.data.fill(NaN);
  }

  iterate(goal: number): Promise<void> {
    return this.space.scoped(async (space) => {
      const { precision, covariance } = this;
      const [violation, trial, inverse] = [0, 1, 2].map(() => newGrid(space, precision.rows));
      this.findViolation(violation.data);
      await multiply(space, inverse, violation, precision);
      await multiply(space, trial, precision, inverse, { lowerOnly: true });
      await mirror(space, trial);
      this.takeStep(violation.data, trial.data);
      await gather(space, inverse, trial);
      const isDefinite = !Number.isNaN(await invert(space, inverse));
      if (!this.judge(trial.data, isDefinite ? inverse.data : null, goal)) return;
      await gather(space, precision, trial);
      await gather(space, covariance, inverse);
    });
  }

  private findViolation(violation: Float64Array): void {
    const { target, penalties } = this;
    const [precision, covariance] = [this.precision.data, this.covariance.data];
    let residual = 0;
    for (let i = 0; i < violation.length; i++) {
      const gradient = target[i] - covariance[i];
      violation[i] =
        precision[i] === 0 ? softThreshold(gradient, penalties[i]) : gradient + penalties[i] * Math.sign(precision[i]);
      residual = Math.max(residual, Math.abs(violation[i]));
    }
    this.residual = residual;
  }

  /** Turns the direction into the trial. */
  private takeStep(violation: Float64Array, direction: Float64Array): void {
    const { step, penalties } = this;
    const { data, rows: size } = this.precision;
    for (let j = 0, i = 0; j < size; j++) {
      for (let k = 0; k < size; k++, i++) {
        const side = data[i] === 0 ? -violation[i] : data[i];
        const moved = side === 0 ? 0 : data[i] - step * direction[i];
        const scale = data[j * (size + 1)] * data[k * (size + 1)] + data[i] ** 2;
        direction[i] = moved * side >= 0 ? moved : softThreshold(moved, 2 * step * penalties[i] * scale);
      }
    }
  }

  private judge(trial: Float64Array, inverse: Float64Array | null, goal: number): boolean {
    const { target, penalties, step } = this;
    const [precision, covariance] = [this.precision.data, this.covariance.data];
    let [slope, curvature] = [0, 0];
    for (let i = 0; i < trial.length; i++) {
      const move = trial[i] - precision[i];
      slope += (target[i] - covariance[i]) * move + penalties[i] * (Math.abs(trial[i]) - Math.abs(precision[i]));
      if (inverse) curvature += (covariance[i] - inverse[i]) * move;
    }
    this.isProved = Math.abs(slope) <= MOST_DECREMENT * step;
    if (this.isProved && this.residual <= goal) return false;
    const change = slope + curvature * Math.min(1, 0.5 + Math.sqrt(Math.abs(curvature)) / 5);
    const ratio = slope < 0 && curvature > 0 ? -slope / curvature : BACKTRACK.most;
    const isAccepted = inverse !== null && change <= this.credit;
    this.step = Math.min(1, step * (isAccepted ? ratio : Math.min(BACKTRACK.most, Math.max(BACKTRACK.least, ratio))));
    if (isAccepted) this.credit = CREDIT_KEPT * (this.credit - change);
    return isAccepted;
  }
}

function overwrite(squares: Float64Array, { positions, values }: Entries): Float64Array {
  positions.forEach((position, entry) => (squares[position] = values[entry]));
  return squares;
}

function gatherSquares(space: Workspace, { data, rows }: Grid, { shape: [, size], members }: Batch): Float64Array {
  const squares = space.doubles(members.length * size).fill(0);
  members.forEach((j, place) => {
    const others = members.subarray(place - (place % size)).subarray(0, size);
    if (j >= 0) others.forEach((k, column) => k >= 0 && (squares[place * size + column] = data[j * rows + k]));
  });
  return squares;
}

async function begin(
  space: Workspace,
  matrix: Grid,
  weights: Grid | null,
  batch: Batch,
  goal: number,
): Promise<Descent> {
  const [count, size] = batch.shape;
  const target = gatherSquares(space, matrix, batch);
  const penalties =
    weights && batch.isWeighted ? gatherSquares(space, weights, batch) : space.doubles(target.length).fill(1);
  penalties.forEach((weight, i) => (penalties[i] = weight === Infinity ? FORBIDDEN : batch.lambda * weight));
  overwrite(penalties, batch.penalties);
  const estimate = overwrite(space.doubles(target.length).fill(0), batch.start);
  const squares = Array.from({ length: count }, (_, square) => {
    const part = (all: Float64Array): Float64Array => all.subarray(square * size ** 2, (square + 1) * size ** 2);
    return new Square(space, part(target), part(penalties), gridOver(part(estimate), size, size));
  });
  for (const square of squares) await square.prepare();
  return {
    async iterate() {
      for (const square of squares) if (!(square.isProved && square.residual <= goal)) await square.iterate(goal);
    },
    async gap() {
      const residual = squares.reduce((most, square) => Math.max(most, square.residual), 0);
      return squares.every(({ isProved }) => isProved) ? residual : -residual;
    },
    estimate: async () => estimate,
    close: () => space.dispose(),
  };
}

export function cpuProximalDevice(space: Workspace, matrix: Grid, weights: Grid | null): ProximalDevice {
  return { leastResidual: 1e-13, begin: (batch, goal) => begin(space.child(), matrix, weights, batch, goal) };
}
