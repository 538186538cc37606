// Case-dropping stability (Epskamp, Borsboom and Fried 2018): how far a network's statistics agree with themselves as more
// and more rows are left out.
import { OptionError } from '../../kernels/errors.js';
import { keysOfPairs } from '../../kernels/pairs.js';
import type { GraphFit } from '../graph/estimator.js';
import { CRASHED, type Task } from '../tasks/task.js';
import { meanWeight } from './frequencies.js';
import { LEAST_ROWS } from './options.js';
import type { Refits, Resampled, Resampler } from './resampler.js';
import { type Interval, centralInterval, sparseCorrelation } from './statistics.js';

const STATISTICS = ['weight', 'strength', 'expectedInfluence'] as const;
type Statistic = (typeof STATISTICS)[number];

const DROPPED = { least: 0.05, most: 0.75, levels: 10 };
/** A statistic holds at a level if more than this share of its correlations exceed this. */
export const HOLDS = { correlation: 0.7, share: 0.95 };

/** The correlations of a statistic with that of all rows: their mean, and their central 95%. */
export interface DroppingLevel extends Interval {
  readonly statistic: Statistic;
  /** The share of the rows that was left out. */
  readonly dropped: number;
  readonly count: number;
  readonly mean: number;
  /** The share of the correlations that exceed 0.7. */
  readonly shareAbove: number;
}

export interface CaseDropping extends Resampled {
  /**
   * The CS coefficients: the largest share of rows without which over 95% of the correlations exceed 0.7. Null for a statistic
   * that is the same everywhere in the graph of all rows.
   */
  readonly coefficients: Readonly<Record<Statistic, number | null>>;
  readonly levels: readonly DroppingLevel[];
}

/** The samples take the levels in turn. */
function rowsKept(n: number, index: number): number {
  const { least, most, levels } = DROPPED;
  return Math.min(n - 1, Math.round(n * (1 - least - ((most - least) * (index % levels)) / (levels - 1))));
}

export function caseDroppingTasks(resampler: Resampler, lambda: number): Task[] {
  const { data, plan } = resampler;
  return Array.from({ length: plan.settings.caseDropping ?? 0 }, (_, index) => {
    const rows = rowsKept(data.n, index);
    if (rows < LEAST_ROWS)
      throw new OptionError(
        'too-few-rows',
        `${data.n} rows are too few to drop 75% of them. Leave out \`caseDropping\`.`,
      );
    return resampler.refit('case-dropping', index, rows, lambda);
  });
}

type Statistics = Record<Statistic, Map<number, number>>;

function statisticsOf(keys: ArrayLike<number>, weights: ArrayLike<number>, size: number): Statistics {
  const [weight, strength, expectedInfluence] = STATISTICS.map(() => new Map<number, number>());
  for (let e = 0; e < keys.length; e++) {
    weight.set(keys[e], weights[e]);
    for (const node of [Math.floor(keys[e] / size), keys[e] % size]) {
      strength.set(node, (strength.get(node) ?? 0) + Math.abs(weights[e]));
      expectedInfluence.set(node, (expectedInfluence.get(node) ?? 0) + weights[e]);
    }
  }
  return { weight, strength, expectedInfluence };
}

function summariseLevel(statistic: Statistic, dropped: number, correlations: readonly number[]): DroppingLevel {
  const count = correlations.length;
  return {
    statistic,
    dropped,
    count,
    mean: meanWeight(correlations, count),
    ...centralInterval(correlations, 0.95),
    shareAbove: correlations.filter((correlation) => correlation > HOLDS.correlation).length / count,
  };
}

export function summariseCaseDropping(
  resampler: Resampler,
  fit: GraphFit,
  { tasks, results, failures }: Refits,
): CaseDropping {
  const { n, names } = resampler.data;
  const size = names.length;
  const account = resampler.account(
    'case-dropping',
    results.map(({ value }) => value),
    failures,
  );
  const original = statisticsOf(keysOfPairs(fit, size), fit.weights, size);
  const correlate = (statistic: Statistic, other: Statistics): number | null =>
    sparseCorrelation(original[statistic], other[statistic], statistic === 'weight' ? (size * (size - 1)) / 2 : size);
  const varying = STATISTICS.filter((statistic) => correlate(statistic, original) !== null);

  const values = new Map(results.map(({ task, value }) => [task.name, value]));
  const crashed = new Set(failures.filter(({ code }) => code === CRASHED).map(({ task }) => task));
  // An empty graph agrees with nothing. Nor does a refusal, which comes mostly where few rows are left.
  const samples = tasks
    .filter(({ name }) => !crashed.has(name))
    .map(({ name, index }) => {
      const { keys = [], weights = [] } = values.get(name) ?? {};
      const statistics = statisticsOf(keys, weights, size);
      const correlations = varying.map((statistic) => correlate(statistic, statistics) ?? 0);
      return { dropped: (n - rowsKept(n, index)) / n, correlations };
    });
  const shares = [...new Set(samples.map(({ dropped }) => dropped))].toSorted((a, b) => a - b);
  const levels = varying.flatMap((statistic, k) =>
    shares.map((share) => {
      const correlations = samples.filter(({ dropped }) => dropped === share).map((sample) => sample.correlations[k]);
      return summariseLevel(statistic, share, correlations);
    }),
  );
  function coefficientOf(statistic: Statistic): number | null {
    if (!varying.includes(statistic)) return null;
    return levels.findLast((level) => level.statistic === statistic && level.shareAbove > HOLDS.share)?.dropped ?? 0;
  }
  if (account.count * (1 - HOLDS.share) < DROPPED.levels - 1e-9) {
    const problem = `${account.count} samples over ${DROPPED.levels} levels cannot show that 95% of them agree.`;
    resampler.job.warn('few-resamples', `${problem} Raise \`caseDropping\`; 1000 is usual.`);
  }
  const coefficients = Object.fromEntries(STATISTICS.map((statistic) => [statistic, coefficientOf(statistic)]));
  return { ...account, coefficients: coefficients as CaseDropping['coefficients'], levels };
}
