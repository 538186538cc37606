// A design in kernel memory, with a record for each column's regression.
import type { Design, Regression } from '../../discrete.js';
import type { Workspace } from '../runtime/workspace.js';
import { widthOf } from './blocks.js';

export interface Node {
  readonly width: number;
  readonly starts: Int32Array;
  readonly coefficients: Float64Array;
  readonly summary: Float64Array;
}

export interface Nodes {
  readonly records: Int32Array;
  readonly list: readonly Node[];
  /** The columns' covariances. */
  readonly matrix: Float64Array;
  /** The most features in a term, and in a regression. */
  readonly widest: number;
  readonly mostFeatures: number;
  readonly hasHoles: boolean;
}

export function placeNodes(space: Workspace, { columns, products, factors }: Design): Nodes {
  const [matrix, shared] = [space.doublesFrom(columns.moments), space.doublesFrom(columns.shared)];
  const columnStarts = space.intsFrom(columns.starts);
  let [widest, mostFeatures] = [0, 0];
  const placed = products.map((band, column) => {
    const starts = band === null ? columnStarts : space.intsFrom(band.starts);
    const [terms, width] = [starts.length - 1, widthOf(starts, column)];
    for (let term = 0; term < terms; term++) widest = Math.max(widest, widthOf(starts, term));
    mostFeatures = Math.max(mostFeatures, starts[terms]);
    const coefficients = space.doubles(width * starts[terms]).fill(0);
    const summary = space.doubles(1 + 2 * width ** 2);
    const fields = [
      [column, products.length, terms, starts],
      [matrix, band && space.doublesFrom(band.moments), shared, band && space.doublesFrom(band.shared)],
      [space.doublesFrom(factors[column]), coefficients, space.doubles(terms).fill(0), summary],
    ].flat();
    return { width, starts, coefficients, summary, fields };
  });
  return {
    records: space.record(placed.flatMap(({ fields }) => fields)),
    list: placed,
    matrix,
    widest,
    mostFeatures,
    hasHoles: shared.some((rows) => rows !== shared[0]),
  };
}

export function readSummary({ summary, width }: Node): Omit<Regression, 'blocks'> {
  const end = 1 + width ** 2;
  return { logDeterminant: summary[0], covariance: summary.slice(1, end), precision: summary.slice(end) };
}
