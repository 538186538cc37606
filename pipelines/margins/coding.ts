// The latent coordinates of a model's columns: from cells to boxes, and from latent values back to cells.
import type { HostSteps } from '../../kernels/host.js';
import { type Boxes, JOINT, LONE } from '../../kernels/latent.js';
import { placeOfGreatest } from '../../kernels/small-vectors.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import type { ModelColumn } from './columns.js';
import type { Entries } from './entries.js';
import { Quantiles, type Scale } from './quantiles.js';

export interface CodedColumn<S extends Scale = Scale> extends ModelColumn {
  /** Its coordinates. A constant has none. */
  readonly first: number;
  readonly width: number;
  /** Null for a nominal column. */
  readonly scale: S | null;
}

export interface Coding<S extends Scale = Scale> {
  readonly columns: readonly CodedColumn<S>[];
  readonly size: number;
}

/** How boxes suit a model. */
export interface Form {
  /** A factor model sees a class as 1 and the others as 0, and a full one sees it beat its rivals. */
  readonly hasRivals: boolean;
  /** The diagonal of the precision matrix, which decides what must be solved jointly; null for nothing. */
  readonly tightness: Float64Array | null;
}

/** Past this product of a cell's variance and its tightness, ignoring its covariance with other cells shows. */
const MOST_LONE_COUPLING = 0.2;

/** About how much the logarithm of a class's chance grows with its latent value. */
const ODDS_SLOPE = 1.6;

export function widthOf({ classes, values }: ModelColumn): number {
  return classes ? classes.reduce((most, group) => Math.max(most, group)) + 1 : Number(values.length > 1);
}

export function layOut<S extends Scale>(
  columns: readonly ModelColumn[],
  scaleOf: (column: ModelColumn, position: number) => S,
  widthFor = widthOf,
): Coding<S> {
  let size = 0;
  const coded = columns.map((column, position) => {
    const [first, width] = [size, widthFor(column)];
    size += width;
    return { ...column, first, width, scale: column.classes ? null : scaleOf(column, position) };
  });
  return { columns: coded, size };
}

export function codingOf(host: HostSteps, columns: readonly ModelColumn[]): Coding<Quantiles> {
  return layOut(columns, (column) => new Quantiles(host, column));
}

export function classOf({ classes, values }: ModelColumn, value: number): number {
  return classes![firstNotBelow(values, value)];
}

/** Roughly that of a standard normal on the interval. */
function varianceWithin(low: number, high: number): number {
  const length = Math.min(high, Math.max(low, 0) + 2) - Math.max(low, Math.min(high, 0) - 2);
  return (length * length) / 12;
}

/** `afterRow` may change the scales. */
export function encode(
  coding: Coding,
  entries: Entries,
  { hasRivals, tightness }: Form,
  afterRow?: (row: number) => void,
): Boxes {
  // Flat lists, because the cells of a wide row would otherwise each miss the cache.
  const scales = coding.columns.map(({ scale }) => scale);
  const firsts = Int32Array.from(coding.columns, ({ first }) => first);
  const widths = Int32Array.from(coding.columns, ({ width }) => width);
  let capacity = 0;
  for (let cell = 0; cell < entries.columns.length; cell++) capacity += widths[entries.columns[cell]];
  const starts = new Int32Array(entries.rows + 1);
  const [coordinates, links] = [new Int32Array(capacity), new Int32Array(capacity)];
  const [lows, highs] = [new Float64Array(capacity), new Float64Array(capacity)];
  const bounds = new Float64Array(2);
  let count = 0;

  function add(coordinate: number, low: number, high: number, link: number): void {
    coordinates[count] = coordinate;
    lows[count] = low;
    highs[count] = high;
    links[count++] = link;
  }

  function addClass({ first, width }: CodedColumn, winner: number): void {
    for (let j = first; j < first + width; j++) {
      if (j !== winner) add(j, -Infinity, 0, hasRivals ? winner : LONE);
      else if (!hasRivals) add(j, 0, Infinity, LONE);
    }
  }

  function addValue(j: number, low: number, high: number): void {
    if (low === -Infinity && high === Infinity) return;
    const isCoupled = tightness !== null && low < high && varianceWithin(low, high) * tightness[j] > MOST_LONE_COUPLING;
    add(j, low, high, isCoupled ? JOINT : LONE);
  }

  for (let row = 0; row < entries.rows; row++) {
    for (let cell = entries.starts[row]; cell < entries.starts[row + 1]; cell++) {
      const j = entries.columns[cell];
      if (scales[j] === null) {
        addClass(coding.columns[j], firsts[j] + classOf(coding.columns[j], entries.values[cell]));
      } else if (widths[j] > 0) {
        scales[j].place(entries.values[cell], bounds);
        addValue(firsts[j], bounds[0], bounds[1]);
      }
    }
    starts[row + 1] = count;
    afterRow?.(row);
  }
  return {
    size: coding.size,
    starts,
    coordinates: coordinates.subarray(0, count),
    lows: lows.subarray(0, count),
    highs: highs.subarray(0, count),
    links: links.subarray(0, count),
  };
}

export function greatestClass({ first, width }: CodedColumn, latent: Float64Array, origin: number): number {
  const scores = latent.subarray(origin + first, origin + first + width);
  return scores.indexOf(Math.max(...scores));
}

function levelsOf({ classes }: ModelColumn, group: number): number[] {
  return Array.from(classes!.keys()).filter((level) => classes![level] === group);
}

/** The best single value for the row whose latent values start at `origin`. */
export function decode(column: CodedColumn, latent: Float64Array, origin: number): number {
  const { scale, counts, values, classes, first, width } = column;
  if (width === 0) return values[0];
  if (scale !== null) return scale.valueAt(latent[origin + first]);
  const totals = new Float64Array(width);
  counts.forEach((count, level) => (totals[classes![level]] += count));
  // A level that shares its class has only a part of the class's chance.
  const scores = classes!.map(
    (group, level) => latent[origin + first + group] + Math.log(counts[level] / totals[group]) / ODDS_SLOPE,
  );
  return values[placeOfGreatest(scores)];
}

/** As `decode`, but levels that share a class come in proportion to their counts. */
export function decodeDraw(column: CodedColumn, latent: Float64Array, origin: number): number {
  if (column.classes === null) return decode(column, latent, origin);
  const levels = levelsOf(column, greatestClass(column, latent, origin));
  // The later digits of a draw are uniform, and all but independent of its class.
  const share = Math.abs(1024 * latent[origin + column.first]) % 1;
  let left = share * levels.reduce((sum, level) => sum + column.counts[level], 0);
  return column.values[levels.find((level) => (left -= column.counts[level]) < 0) ?? levels[0]];
}
