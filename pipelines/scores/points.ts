// A margin that turns each value into one number: its mean on the latent scale, standardised.
import type { HostSteps } from '../../kernels/host.js';
import type { ModelColumn } from '../margins/columns.js';
import { Quantiles, type Scale } from '../margins/quantiles.js';
import { type Rows, type Term, marginOfTerm, valuesOfTerm } from './terms.js';

export class Points implements Scale {
  /** The correlation of the points with the latent variable. */
  readonly fidelity: number;
  private readonly host: HostSteps;
  private readonly quantiles: Quantiles;

  constructor(host: HostSteps, column: ModelColumn) {
    this.host = host;
    this.quantiles = new Quantiles(host, column);
    const bounds = new Float64Array(2);
    let [squares, observed] = [0, 0];
    column.values.forEach((value, k) => {
      this.quantiles.place(value, bounds);
      squares += column.counts[k] * host.truncatedMean(bounds[0], bounds[1]) ** 2;
      observed += column.counts[k];
    });
    this.fidelity = column.type === 'continuous' || column.values.length < 2 ? 1 : Math.sqrt(squares / observed);
  }

  place(value: number, bounds: Float64Array): void {
    this.quantiles.place(value, bounds);
    bounds[0] = bounds[1] = this.host.truncatedMean(bounds[0], bounds[1]) / this.fidelity;
  }

  valueAt(point: number): number {
    return this.quantiles.valueAt(point * this.fidelity);
  }
}

/** Holes stay NaN. */
export function pointsOf(host: HostSteps, term: Term, rows: Rows): Float64Array {
  const margin = marginOfTerm(term);
  if (margin.values.length < 2) return new Float64Array(rows.n).fill(NaN);
  const points = new Points(host, margin);
  const bounds = new Float64Array(2);
  return valuesOfTerm(term, rows).map((value) => {
    if (Number.isNaN(value)) return NaN;
    points.place(value, bounds);
    return bounds[0];
  });
}
