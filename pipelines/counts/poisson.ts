// Where a Poisson margin cuts the latent scale. It works in logarithms, so that a far outlier keeps a finite cut.
import type { HostSteps } from '../../kernels/host.js';

const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);
/** Below this, the exponential underflows. */
const LEAST_LOGARITHM = -690;

function addLogarithms(first: number, second: number): number {
  return Math.max(first, second) + Math.log1p(Math.exp(-Math.abs(first - second)));
}

function quantileOfLogarithm(host: HostSteps, logShare: number): number {
  if (logShare > LEAST_LOGARITHM) return host.normalQuantile(Math.exp(logShare));
  let z = Math.sqrt(-2 * logShare);
  // The asymptotic series of Mills' ratio, solved for z by iteration.
  for (let step = 0; step < 6; step++)
    z = Math.sqrt(-2 * (logShare + LOG_ROOT_TWO_PI + Math.log(z) - Math.log1p(3 / z ** 4 - 1 / z ** 2)));
  return -z;
}

export class PoissonMargin {
  /** It knows the counts up to here. */
  readonly last: number;
  readonly logMasses: Float64Array;
  private readonly host: HostSteps;
  private readonly mean: number;
  private readonly logsUpTo: Float64Array;
  private readonly logsAbove: Float64Array;

  constructor(host: HostSteps, mean: number, largestCount: number) {
    this.host = host;
    this.mean = mean;
    this.last = Math.ceil(Math.max(largestCount, mean + 10 * Math.sqrt(mean) + 10));
    const length = Math.ceil(this.last + 10 * Math.sqrt(mean) + 40);
    [this.logMasses, this.logsUpTo, this.logsAbove] = [0, 1, 2].map(() => new Float64Array(length));
    this.logMasses[0] = this.logsUpTo[0] = -mean;
    for (let k = 1; k < length; k++) {
      this.logMasses[k] = this.logMasses[k - 1] + Math.log(mean / k);
      this.logsUpTo[k] = addLogarithms(this.logsUpTo[k - 1], this.logMasses[k]);
    }
    this.logsAbove[length - 1] = -Infinity;
    for (let k = length - 2; k >= 0; k--)
      this.logsAbove[k] = addLogarithms(this.logsAbove[k + 1], this.logMasses[k + 1]);
  }

  /** The latent value between this count and the next. */
  cutAbove(count: number): number {
    if (count < 0) return -Infinity;
    const [below, above] = [this.logsUpTo[count], this.logsAbove[count]];
    return below < above ? quantileOfLogarithm(this.host, below) : -quantileOfLogarithm(this.host, above);
  }

  /** The derivative of a cut by the logarithm of the mean. */
  slopeOf(count: number, cut: number): number {
    return Number.isFinite(cut) ? -this.mean * Math.exp(this.logMasses[count] + (cut * cut) / 2 + LOG_ROOT_TWO_PI) : 0;
  }
}
