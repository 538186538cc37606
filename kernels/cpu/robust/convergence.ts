import type { OnShare } from '../../robust.js';

/** Reports how far an error has fallen from its first value towards a tolerance, on a logarithmic scale. */
export class Convergence {
  private readonly tolerance: number;
  private readonly onShare: OnShare;
  private first: number | undefined;
  private least = Infinity;

  constructor(tolerance: number, onShare: OnShare) {
    this.tolerance = tolerance;
    this.onShare = onShare;
  }

  async isReached(error: number): Promise<boolean> {
    if (error <= this.tolerance) return true;
    this.first ??= error;
    this.least = Math.min(this.least, error);
    await this.onShare(Math.log(this.first / this.least) / Math.log(this.first / this.tolerance));
    return false;
  }
}
