// Estimates the distribution of one column: probabilities for its tied values, and a density for the others.
import type { HostSteps } from '../../kernels/host.js';
import { sumOf } from '../../kernels/small-vectors.js';
import type { ColumnSummary } from '../data/variables.js';
import { type Knots, isInterval, tallyValues } from '../margins/quantiles.js';

export interface StoredMargin {
  /** The values that have a probability, in order. */
  readonly atoms: number[];
  readonly masses: number[];
  /** The other values have the normal score `scores[k]` at `knots[k]`. Both are empty if there are no others. */
  readonly knots: number[];
  readonly scores: number[];
}

/** An ordinal column with many values that were seen once will have new ones. Only its common values are atoms. */
const OPEN_ENDED = { distinct: 10, singleShare: 0.1, atomShare: 0.1 };
/** With fewer values, a group borrows the density of all rows. */
const LEAST_OWN_VALUES = 10;
const LEAST_ROWS_BETWEEN_KNOTS = 4;
const STRAY_SHARE = 0.02;
const STRAY_GAP = 2;

function findAtoms(column: ColumnSummary, { values, counts }: Knots): Set<number> {
  if (column.levels !== null) return new Set(values);
  const observed = sumOf(counts);
  const singles = counts.filter((count) => count === 1).length;
  const isOpenEnded = values.length > OPEN_ENDED.distinct && singles > OPEN_ENDED.singleShare * observed;
  const atoms = values.filter((_, k) =>
    column.type === 'ordinal' && isOpenEnded
      ? counts[k] >= OPEN_ENDED.atomShare * observed
      : isInterval(column, k === 0, k === values.length - 1),
  );
  return new Set(values.length - atoms.length < 2 ? values : atoms);
}

function without(atoms: ReadonlySet<number>, { values, counts }: Knots): Knots {
  const isKept = (_: number, k: number): boolean => !atoms.has(values[k]);
  return { values: values.filter(isKept), counts: counts.filter(isKept) };
}

/** The place of the last value that is not one of a few strays, which lie far further beyond it than it does from the middle. */
function lastInBulk(values: readonly number[]): number {
  const [middle, last] = [Math.floor(values.length / 2), values.length - 1];
  const mostStrays = Math.min(Math.floor(last / 4), Math.max(LEAST_ROWS_BETWEEN_KNOTS, Math.floor(STRAY_SHARE * last)));
  for (let k = last - mostStrays; k < last; k++)
    if (Math.abs(values[k + 1] - values[k]) > STRAY_GAP * Math.abs(values[k] - values[middle])) return k;
  return last;
}

/**
 * Knots at even steps of the normal score, which shrink as rows are added. Strays are left to the tails: as knots, they
 * would thin out the density of the ordinary values next to them.
 */
function placeKnots(host: HostSteps, { values, counts }: Knots): Pick<StoredMargin, 'knots' | 'scores'> {
  const observed = sumOf(counts);
  const step = 2.2 * observed ** -0.25;
  const scoreAt = (rank: number): number => host.normalQuantile(rank / (observed + 1));
  const rankAt = (score: number): number => host.normalCdf(score) * (observed + 1);
  const [knots, scores]: number[][] = [[], []];
  if (values.length === 0) return { knots, scores };
  const [first, last] = [values.length - 1 - lastInBulk(values.toReversed()), lastInBulk(values)];
  const lastRank = sumOf(counts.slice(0, last + 1)) - (counts[last] - 1) / 2;
  const latest = Math.min(lastRank - LEAST_ROWS_BETWEEN_KNOTS, rankAt(scoreAt(lastRank) - step / 2));
  for (let k = first, below = sumOf(counts.slice(0, first)), due = 0; k <= last; below += counts[k++]) {
    const rank = below + (counts[k] + 1) / 2;
    if (k > first && k < last && (rank < due || rank > latest)) continue;
    knots.push(values[k]);
    scores.push(scoreAt(rank));
    due = Math.max(rank + LEAST_ROWS_BETWEEN_KNOTS, rankAt(scoreAt(rank) + step));
  }
  return { knots, scores };
}

/** A margin for each group. All have the same atoms, so that their densities can be compared and mixed. */
export function fitMargins(
  host: HostSteps,
  column: ColumnSummary,
  all: Float64Array,
  groups: readonly Float64Array[],
): StoredMargin[] {
  const whole = tallyValues(all);
  const atoms = findAtoms(column, whole);
  const observed = sumOf(whole.counts);
  const shares = whole.counts.filter((_, k) => atoms.has(whole.values[k])).map((count) => count / observed);
  return groups.map((cells) => {
    const own = groups.length === 1 ? whole : tallyValues(cells);
    const counts = new Map(own.values.flatMap((value, k) => (atoms.has(value) ? [[value, own.counts[k]]] : [])));
    const [others, rows] = [without(atoms, own), sumOf(own.counts)];
    return {
      atoms: [...atoms],
      // One more row, spread like all rows, keeps possible what a group has not seen.
      masses: [...atoms].map((atom, k) => ((counts.get(atom) ?? 0) + shares[k]) / (rows + 1)),
      ...placeKnots(host, others.values.length >= LEAST_OWN_VALUES ? others : without(atoms, whole)),
    };
  });
}
