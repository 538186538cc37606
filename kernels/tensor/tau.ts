import { type Grid, newGrid } from '../cpu/linear/grid.js';
import type { Workspace } from '../cpu/runtime/workspace.js';
import type { DeviceArray } from './arena.js';
import { type Context, ResidentMatrix, readAt } from './matrix.js';
import { type Concordance, LIMB, type Positions } from './ops.js';

/** Kendall's tau: float32 for the next kernel, and exact for the host, which divides the integer counts itself. */
export class TauMatrix extends ResidentMatrix {
  private readonly counts: Concordance;
  private readonly observations: number;

  constructor(context: Context, counts: Concordance, observations: number) {
    super(context, counts.tau);
    this.counts = counts;
    this.observations = observations;
  }

  override pick(positions: Positions): Promise<Float64Array> {
    return this.divide(new Float64Array(positions.length), (array) => readAt(this.context, array, positions));
  }

  override arrays(): (DeviceArray | null)[] {
    return Object.values(this.counts);
  }

  protected override async copyTo(space: Workspace): Promise<Grid> {
    const grid = newGrid(space, this.rows);
    await this.divide(grid.data, (array) => this.context.ops.read(array));
    for (let j = 0; j < this.rows; j++) grid.data[j * (this.rows + 1)] = 1;
    return grid;
  }

  private async divide(taus: Float64Array, read: (array: DeviceArray) => Promise<Float32Array>): Promise<Float64Array> {
    const [high, low] = [await read(this.counts.high), await read(this.counts.low)];
    const shared = this.counts.shared && (await read(this.counts.shared));
    for (let i = 0; i < taus.length; i++) {
      const rows = shared === null ? this.observations : shared[i];
      taus[i] = rows < 2 ? 0 : (high[i] * LIMB + low[i]) / ((rows * (rows - 1)) / 2);
    }
    return taus;
  }
}
