// Summaries of a statistic over resamples.
import { sumOf } from '../../kernels/small-vectors.js';

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

/** The percentile interval of the values and so many more zeros. Quantiles lie at (count + 1) share, R's type 6. */
export function centralInterval(values: readonly number[], coverage: number, zeros = 0): Interval {
  const sorted = Float64Array.from(values).toSorted();
  const negatives = sorted.findLastIndex((value) => value < 0) + 1;
  const count = sorted.length + zeros;
  const at = (place: number): number =>
    place < negatives ? sorted[place] : place < negatives + zeros ? 0 : sorted[place - zeros];
  function quantile(share: number): number {
    const place = Math.max(0, Math.min(count - 1, (count + 1) * share - 1));
    const [below, above] = [at(Math.floor(place)), at(Math.ceil(place))];
    return below + (place % 1) * (above - below);
  }
  return { lower: quantile((1 - coverage) / 2), upper: quantile((1 + coverage) / 2) };
}

/** Pearson's correlation of two lists of `length` values, of which only the nonzeros are given. Null if one is constant. */
export function sparseCorrelation(
  first: ReadonlyMap<number, number>,
  second: ReadonlyMap<number, number>,
  length: number,
): number | null {
  const total = (values: ReadonlyMap<number, number>): number => sumOf([...values.values()]);
  function moments(
    left: ReadonlyMap<number, number>,
    right: ReadonlyMap<number, number>,
  ): [raw: number, centred: number] {
    let products = 0;
    for (const [key, value] of left) products += value * (right.get(key) ?? 0);
    return [products, products - (total(left) * total(right)) / length];
  }
  const squares = [moments(first, first), moments(second, second)];
  if (squares.some(([raw, centred]) => centred <= 1e-12 * raw)) return null;
  return Math.max(-1, Math.min(1, moments(first, second)[1] / Math.sqrt(squares[0][1] * squares[1][1])));
}
