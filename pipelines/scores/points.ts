// A margin that turns each value into one number: its mean on the latent scale, standardised.
import type { HostSteps } from '../../kernels/host.js';
import type { ModelColumn } from '../margins/columns.js';
import { type Quantiles, type Scale, quantilesOf } from '../margins/quantiles.js';
import { type Rows, type Term, marginOfTerm, valuesOfTerm } from './terms.js';

function meanWithin(host: HostSteps, bounds: Float64Array): number {
  return bounds[0] === bounds[1] ? bounds[0] : host.truncatedMean(bounds[0], bounds[1]);
}

/** The correlation of a column's points with its latent variable. */
export function fidelityOf(host: HostSteps, column: ModelColumn): number {
  if (column.type === 'continuous' || column.values.length < 2) return 1;
  const quantiles = quantilesOf(host, column);
  const bounds = new Float64Array(2);
  let [squares, observed] = [0, 0];
  for (let k = 0; k < column.values.length; k++) {
    quantiles.place(column.values[k], bounds);
    squares += column.counts[k] * meanWithin(host, bounds) ** 2;
    observed += column.counts[k];
  }
  return Math.sqrt(squares / observed);
}

export class Points implements Scale {
  private readonly host: HostSteps;
  private readonly quantiles: Quantiles;
  private readonly fidelity: number;

  constructor(host: HostSteps, column: ModelColumn) {
    this.host = host;
    this.quantiles = quantilesOf(host, column);
    this.fidelity = fidelityOf(host, column);
  }

  place(value: number, bounds: Float64Array): void {
    this.quantiles.place(value, bounds);
    bounds[0] = bounds[1] = meanWithin(this.host, bounds) / this.fidelity;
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
