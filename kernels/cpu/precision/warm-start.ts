// What a solver keeps from one fit to start the next.
import type { SparseSymmetric } from '../../contract.js';
import { type Grid, byBands } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';

export function diagonalMatrix(diagonal: Float64Array): SparseSymmetric {
  return { sources: new Int32Array(), targets: new Int32Array(), values: new Float64Array(), diagonal };
}

export class WarmStart {
  /** Holds the covariance blocks. */
  readonly space: Workspace;
  precision: SparseSymmetric;
  lambda = Infinity;
  amplification = 1;
  // For each variable: its block or -1, its place there, and the address of its row of the covariance.
  private readonly blockOf: Int32Array;
  private readonly positions: Int32Array;
  private readonly rowAddresses: Int32Array;

  /** Starts as the identity. */
  constructor(space: Workspace, size: number) {
    this.space = space;
    this.precision = diagonalMatrix(new Float64Array(size).fill(1));
    this.blockOf = new Int32Array(size).fill(-1);
    this.positions = new Int32Array(size);
    this.rowAddresses = new Int32Array(size);
  }

  keep(members: Int32Array, covariance: Grid): void {
    members.forEach((member, position) => {
      this.blockOf[member] = members[0];
      this.positions[member] = position;
      this.rowAddresses[member] = covariance.data.byteOffset + 8 * position * members.length;
    });
  }

  /** Fills `covariance` with the kept one among `members`. */
  restore(space: Workspace, members: Int32Array, target: Grid, covariance: Grid): Promise<void> {
    const size = members.length;
    const pick = (values: Int32Array): Int32Array => space.intsFrom(members.map((member) => values[member]));
    const problem = space.record([size, target.data, null, covariance.data]);
    const plan = byBands(space, size, size);
    return space.run('warmStartTask', plan, problem, pick(this.blockOf), pick(this.rowAddresses), pick(this.positions));
  }
}
