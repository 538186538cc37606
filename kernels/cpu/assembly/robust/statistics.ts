// The robust scale of one column, and the robust correlation of two that are centred and scaled.
import { addProduct, sumLanes } from '../vectors';
import { Doubles } from '../views';
import { distanceQuantile } from './distances';
import { Room } from './room';
import { rankOf, select } from './select';

export enum Method {
  Deviations,
  Distances,
  Trimmed,
}

@unmanaged
export class ScatterPlan {
  /** The quantile, or the share that trimming keeps. */
  share: f64;
  method: Method;
  /** For trimming: `balanceOf` normal columns at evenly spaced angles, from a correlation of 1 to 0. */
  steps: i32;
  balances: Doubles;
}

/** Outliers count as this size in the guess of a scale. */
const LARGEST_TYPICAL = 4.0;

/** formed = first + sign * second. Returns the typical size of a value. */
function project(formed: Doubles, first: Doubles, sign: f64, second: Doubles, count: i32): f64 {
  const signs = f64x2.splat(sign);
  let sizes = f64x2.splat(0);
  for (let i = 0; i + 2 <= count; i += 2) {
    const values = addProduct(first.pair(i), signs, second.pair(i));
    formed.setPair(i, values);
    sizes = f64x2.add(sizes, f64x2.pmin(f64x2.abs(values), f64x2.splat(LARGEST_TYPICAL)));
  }
  formed[count - 1] = first[count - 1] + sign * second[count - 1];
  return sumLanes(sizes) / count;
}

/** The midpoint for an even count, so that a change of sign changes nothing else. */
export function medianOf(room: Room, values: Doubles, count: i32, typical: f64): f64 {
  return select(values, count, (count + 1) / 2, count / 2 + 1, 0, (3.2 * typical) / count, room.spare);
}

/** A quantile of the distances from `centre`, which it leaves in `sorted`, in the order of the values. */
export function deviationQuantile(room: Room, values: Doubles, count: i32, centre: f64, share: f64, typical: f64): f64 {
  const sizes = room.sorted;
  for (let i = 0; i < count; i += 2) sizes.setPair(i, f64x2.abs(f64x2.sub(values.pair(i), f64x2.splat(centre))));
  const rank = i32(rankOf(share, count));
  // Roughly the quantile of normal values, and its slope.
  const guess = 1.57 * typical * share * (1 + 0.5 * share * share);
  const gap = (1.57 * typical * (1 + 2 * share * share)) / count;
  return select(sizes, count, rank, rank, guess, gap, room.spare);
}

/** gMAD or gQNE (Lu, Han and Liu 2016), without its constant. */
export function quantileScale(room: Room, plan: ScatterPlan, values: Doubles, count: i32, typical: f64): f64 {
  if (plan.method == Method.Distances) return distanceQuantile(room, values, count, plan.share, typical);
  return deviationQuantile(room, values, count, medianOf(room, values, count, typical), plan.share, typical);
}

/**
 * The mean of `terms` over the `share` of the values that are least in size; `limit` is the greatest of those sizes.
 * The values at the limit share the weight that is left, so the order of the rows does not matter.
 */
export function trimmedMean(terms: Doubles, sizes: Doubles, count: i32, share: f64, limit: f64): f64 {
  const limits = f64x2.splat(limit);
  let within = f64x2.splat(0);
  let at = f64x2.splat(0);
  let countWithin = i64x2.splat(0);
  let countAt = i64x2.splat(0);
  sizes[count] = Infinity;
  for (let i = 0; i < count; i += 2) {
    const isWithin = f64x2.lt(sizes.pair(i), limits);
    const isAt = f64x2.eq(sizes.pair(i), limits);
    within = f64x2.add(within, v128.and(terms.pair(i), isWithin));
    at = f64x2.add(at, v128.and(terms.pair(i), isAt));
    countWithin = i64x2.sub(countWithin, isWithin);
    countAt = i64x2.sub(countAt, isAt);
  }
  const left = share * count - f64(i64x2.extract_lane(countWithin, 0) + i64x2.extract_lane(countWithin, 1));
  const tied = f64(i64x2.extract_lane(countAt, 0) + i64x2.extract_lane(countAt, 1));
  return (sumLanes(within) + (sumLanes(at) * left) / tied) / (share * count);
}

/** From the sums of the products of each sign. The cube root makes it nearly linear in the angle between the columns. */
export function balanceOf(lesser: f64, greater: f64): f64 {
  return Math.cbrt(lesser / greater);
}

/** The correlation at which normal columns have the same trimmed inner product, relative to that of the sizes. */
function trimmedCorrelation(room: Room, plan: ScatterPlan, first: Doubles, second: Doubles, count: i32): f64 {
  const products = room.formed;
  let sizes = f64x2.splat(0);
  for (let i = 0; i + 2 <= count; i += 2) {
    const values = f64x2.mul(first.pair(i), second.pair(i));
    products.setPair(i, values);
    sizes = f64x2.add(sizes, f64x2.pmin(f64x2.abs(values), f64x2.splat(LARGEST_TYPICAL)));
  }
  products[count - 1] = first[count - 1] * second[count - 1];
  const limit = deviationQuantile(room, products, count, 0, plan.share, (1.2 * sumLanes(sizes)) / count);
  if (limit == 0) return 0;
  const signed = trimmedMean(products, room.sorted, count, plan.share, limit);
  const unsigned = trimmedMean(room.sorted, room.sorted, count, plan.share, limit);
  const balance = balanceOf(max(0.0, unsigned - abs(signed)), unsigned + abs(signed));

  const balances = plan.balances;
  let step = plan.steps - 1;
  while (step > 0 && balances[step] > balance) step--;
  const angle = step + (balance - balances[step]) / (balances[step + 1] - balances[step]);
  return Math.sign(signed) * Math.cos((angle * Math.PI) / (2 * plan.steps));
}

/** For at least two rows. Dividing by the sum of the squares (Gnanadesikan and Kettenring 1972) keeps it within +-1. */
export function correlationOf(room: Room, plan: ScatterPlan, first: Doubles, second: Doubles, count: i32): f64 {
  if (plan.method == Method.Trimmed) return trimmedCorrelation(room, plan, first, second, count);
  const formed = room.formed;
  const sum = quantileScale(room, plan, formed, count, project(formed, first, 1, second, count));
  const difference = quantileScale(room, plan, formed, count, project(formed, first, -1, second, count));
  const total = sum * sum + difference * difference;
  return total > 0 ? (sum * sum - difference * difference) / total : 0;
}
