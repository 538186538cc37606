// The map between a column's values and the latent scale. It uses only their order, and leads back to observed values.
import type { HostSteps } from '../../kernels/host.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import type { Kind } from '../data/column-types.js';

export interface Scale {
  /** Writes the latent interval of a value, which is a point for a continuous one. */
  place(value: number, bounds: Float64Array): void;
  valueAt(latent: number): number;
}

/** Distinct values in order, each with its number of cells. */
export interface Knots {
  readonly values: readonly number[];
  readonly counts: readonly number[];
}

/** Values closer than this on the latent scale share a knot, which bounds a model's size. */
const FINEST_STEP = 0.003;
const MOST_UNTHINNED = 2048;
const MOST_CODES = 128;

/** An infinity becomes the largest number of its sign. */
export function finite(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}

/** Counting beats sorting for the small whole numbers of a questionnaire. Null for any other column. */
function tallyCodes(column: Float64Array): Knots | null {
  const tally = new Int32Array(MOST_CODES);
  for (let row = 0; row < column.length; row++) {
    const value = column[row];
    if (Number.isInteger(value) && value >= 0 && value < MOST_CODES) tally[value]++;
    else if (Number.isFinite(value)) return null;
  }
  const values = Array.from(tally.keys()).filter((value) => tally[value] > 0);
  return { values, counts: values.map((value) => tally[value]) };
}

export function tallyValues(column: Float64Array): Knots {
  const codes = tallyCodes(column);
  if (codes !== null) return codes;
  const usable = new Float64Array(column.length);
  let length = 0;
  for (let row = 0; row < column.length; row++) if (Number.isFinite(column[row])) usable[length++] = column[row];
  const sorted = usable.subarray(0, length).toSorted();
  const [values, counts]: number[][] = [[], []];
  for (let i = 0; i < length; i++) {
    if (i > 0 && sorted[i] === sorted[i - 1]) {
      counts[counts.length - 1]++;
    } else {
      values.push(sorted[i] + 0);
      counts.push(1);
    }
  }
  return { values, counts };
}

function sharesBelow(counts: readonly number[]): Float64Array {
  const totals = new Float64Array(counts.length + 1);
  for (let k = 0; k < counts.length; k++) totals[k + 1] = totals[k] + counts[k];
  for (let k = 0; k <= counts.length; k++) totals[k] /= totals[counts.length];
  return totals;
}

export function quantileOrInfinity(host: HostSteps, share: number): number {
  return share <= 0 ? -Infinity : share >= 1 ? Infinity : host.normalQuantile(share);
}

/** Merges runs of close knots into their middle one. The two extremes always stay alone. */
export function thinKnots(host: HostSteps, knots: Knots): Knots {
  if (knots.values.length <= MOST_UNTHINNED) return knots;
  const shares = sharesBelow(knots.counts);
  const [values, counts]: number[][] = [[], []];
  for (let first = 0, end = 1; first < knots.values.length; first = end++) {
    const reach = host.normalCdf(quantileOrInfinity(host, shares[first]) + FINEST_STEP);
    let count = knots.counts[first];
    while (end < knots.values.length - 1 && shares[end + 1] <= reach) count += knots.counts[end++];
    values.push(knots.values[(first + end - 1) >> 1]);
    counts.push(count);
  }
  return { values, counts };
}

/** Whether a value stands for a whole interval of the latent scale. */
export function isInterval({ type, truncation }: Kind, isLowest: boolean, isHighest: boolean): boolean {
  if (truncation === null) return type !== 'continuous';
  return (isLowest && truncation !== 'upper') || (isHighest && truncation !== 'lower');
}

export class Quantiles implements Scale {
  readonly values: Float64Array;
  /** Knot k takes the latent scale from cuts[k] to cuts[k + 1]. */
  readonly cuts: Float64Array;
  private readonly shares: Float64Array;
  /** NaN for a knot that stands for its whole interval. */
  private readonly middles: Float64Array;

  constructor(host: HostSteps, column: Knots & Kind) {
    const knots = column.values.length;
    const shares = sharesBelow(column.counts);
    this.shares = shares;
    this.values = new Float64Array(column.values);
    this.cuts = new Float64Array(knots + 1);
    this.middles = new Float64Array(knots);
    for (let k = 0; k <= knots; k++) this.cuts[k] = quantileOrInfinity(host, shares[k]);
    for (let k = 0; k < knots; k++) {
      const isWhole = isInterval(column, k === 0, k === knots - 1);
      this.middles[k] = isWhole ? NaN : host.normalQuantile((shares[k] + shares[k + 1]) / 2);
    }
  }

  /** A value beyond the range counts as the nearest extreme, and one between two knots lies on their cut. */
  place(value: number, bounds: Float64Array): void {
    const k = Math.min(firstNotBelow(this.values, value), this.values.length - 1);
    const point = k > 0 && value < this.values[k] ? this.cuts[k] : this.middles[k];
    bounds[0] = Number.isNaN(point) ? this.cuts[k] : point;
    bounds[1] = Number.isNaN(point) ? this.cuts[k + 1] : point;
  }

  valueAt(latent: number): number {
    return this.values[firstNotBelow(this.cuts, latent) - 1];
  }

  /** The shares of the cells below a value, and up to it. */
  ranksOf(value: number): [number, number] {
    const k = Math.min(firstNotBelow(this.values, value), this.values.length - 1);
    return [this.shares[k], this.shares[k + 1]];
  }
}

const quantilesByColumn = new WeakMap<Knots & Kind, Quantiles>();

/** Cross-validation reads each margin many times. */
export function quantilesOf(host: HostSteps, column: Knots & Kind): Quantiles {
  if (!quantilesByColumn.has(column)) quantilesByColumn.set(column, new Quantiles(host, column));
  return quantilesByColumn.get(column)!;
}
