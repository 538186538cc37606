// A column's latest observed values, as its margin in a stream (Zhao 2022, chapter 5).
import type { HostSteps } from '../../../kernels/host.js';
import { firstAbove, firstNotBelow } from '../../../kernels/sorted.js';
import type { Kind } from '../../data/column-types.js';
import { type Scale, isInterval, quantileOrInfinity } from '../../margins/quantiles.js';

export interface WindowPlan {
  readonly window: number;
  readonly decay: number;
}

export class Window implements Scale {
  /** From the oldest to the newest. */
  readonly latest: number[];
  /** The same values in order, with room for a full window and one more. */
  private readonly sorted: Float64Array;
  private readonly host: HostSteps;
  private readonly kind: Kind;
  private readonly plan: WindowPlan;

  constructor(host: HostSteps, kind: Kind, plan: WindowPlan, latest: readonly number[]) {
    this.host = host;
    this.kind = kind;
    this.plan = plan;
    this.latest = [...latest];
    this.sorted = new Float64Array(plan.window + 1);
    this.sorted.set(Float64Array.from(latest).toSorted());
  }

  add(value: number): void {
    if (!Number.isFinite(value)) return;
    const { latest, sorted } = this;
    const place = firstNotBelow(sorted, value, latest.length);
    sorted.copyWithin(place + 1, place, latest.length)[place] = value;
    if (latest.push(value) <= this.plan.window) return;
    const oldest = firstNotBelow(sorted, latest.shift()!);
    sorted.copyWithin(oldest, oldest + 1);
  }

  /** Ranks the value as one more member, so that a new level or extreme has a place too. */
  place(value: number, bounds: Float64Array): void {
    const { host, sorted, latest } = this;
    const low = firstNotBelow(sorted, value, latest.length) / (latest.length + 1);
    const high = (firstAbove(sorted, value, latest.length) + 1) / (latest.length + 1);
    const isWide = isInterval(this.kind, low === 0, high === 1);
    bounds[0] = quantileOrInfinity(host, isWide ? low : (low + high) / 2);
    bounds[1] = isWide ? quantileOrInfinity(host, high) : bounds[0];
  }

  valueAt(latent: number): number {
    const share = this.host.normalCdf(latent);
    if (this.plan.decay < 1) return this.recentQuantile(share);
    return this.sorted[Math.min(this.latest.length - 1, Math.floor(share * this.latest.length))];
  }

  /** A value weighs `decay` times as much as the next newer one. Between continuous values it interpolates. */
  private recentQuantile(share: number): number {
    const { latest } = this;
    const weighted = latest
      .map((value, place) => ({ value, weight: this.plan.decay ** (latest.length - 1 - place) }))
      .toSorted((a, b) => a.value - b.value);
    let left = share * weighted.reduce((sum, { weight }) => sum + weight, 0);
    let k = 0;
    for (; k < weighted.length - 1 && left > weighted[k].weight; k++) left -= weighted[k].weight;
    const own = weighted[k];
    const pastMiddle = left - own.weight / 2;
    const next = weighted[k + Math.sign(pastMiddle)];
    if (this.kind.type !== 'continuous' || next === undefined || next === own) return own.value;
    const nearness = (2 * Math.abs(pastMiddle)) / (own.weight + next.weight);
    return (1 - nearness) * own.value + nearness * next.value;
  }
}
