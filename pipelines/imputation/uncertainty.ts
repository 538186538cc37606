// How far each filled value can be trusted (Zhao 2022, chapter 4).
import { LimitError } from '../../kernels/errors.js';
import type { HostSteps } from '../../kernels/host.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import { type Table, countHoles } from '../data/table.js';
import { type Job, STREAMS } from '../job.js';
import { classShares } from '../margins/classes.js';
import { type CodedColumn, decode, greatestClass } from '../margins/coding.js';
import { type ModelColumn, cellOf } from '../margins/columns.js';
import { type Cells, chunksOf, readEntries } from '../margins/entries.js';
import { warnOfShortRange } from '../margins/match.js';
import { type Prediction, type Predictor, predict } from './predict.js';
import type { Quantiles } from '../margins/quantiles.js';

export interface FilledCell {
  /** Counted from 0. */
  readonly row: number;
  readonly column: string;
  readonly value: number | string | boolean;
  /** Both belong to the interval. They are null in a nominal column. */
  readonly lower: number | string | boolean | null;
  readonly upper: number | string | boolean | null;
  /** From 0 to 1: the chance that a level is right, or the share of the column's own interval that is ruled out. */
  readonly reliability: number;
  /** Of each level, in a nominal column and in a binary or ordinal one with at most 30. Otherwise null. */
  readonly probabilities: Readonly<Record<string, number>> | null;
}

type Column = CodedColumn<Quantiles>;

const MOST_CELLS = 5_000_000;
const MOST_LISTED_LEVELS = 30;
const CLASS_DRAWS = 400;

/** An interval from the copula alone, widened to hold the corrected value. */
export function intervalOf(
  { model, coding }: Predictor,
  { scale, first, width, values }: Column,
  { means, variances, centres }: Prediction,
  place: number,
  reach: number,
): [number, number] {
  if (width === 0) return [values[0], values[0]];
  const at = place * coding.size + first;
  const radius = reach * Math.sqrt(model.inflation * variances[at]);
  return [
    scale!.valueAt(Math.min(centres[at], means[at] - radius)),
    scale!.valueAt(Math.max(centres[at], means[at] + radius)),
  ];
}

/** For each of the rows and each coordinate, in proportion to the chance of its class. */
async function classWeights(
  job: Job,
  { model, coding, inference }: Predictor,
  cells: Cells,
  prediction: Prediction,
): Promise<Float64Array> {
  const { rows, means, variances, centres } = prediction;
  const { size } = coding;
  const nominal = Array.from(cells.keys()).filter((j) => coding.columns[j].classes);
  if (nominal.length > 0 && inference.gaussian === null)
    return means.map(
      (mean, at) => job.engine.host.normalCdf(mean / Math.sqrt(model.inflation * variances[at])) + 1e-12,
    );
  const weights = new Float64Array(means.length);
  const wanted = Int32Array.from(rows.keys()).filter((i) => nominal.some((j) => Number.isNaN(cells[j][rows[i]])));
  for (const chunk of chunksOf(wanted.length, CLASS_DRAWS * size)) {
    const chosen = chunk.map((k) => rows[wanted[k]]);
    const sampling = { stream: STREAMS.classes, firstRow: chosen[0], draws: CLASS_DRAWS };
    const drawn = (await inference.sample(readEntries(cells, chosen), sampling)).map((draw, at) => {
      const place = wanted[chunk[Math.floor(at / (CLASS_DRAWS * size))]] * size + (at % size);
      return draw + centres[place] - means[place];
    });
    for (const column of nominal.map((j) => coding.columns[j])) {
      const shares = classShares(column.counts, column.classes!);
      chunk.forEach((k, i) => {
        const origin = wanted[k] * size + column.first;
        // One draw's worth of the column's own shares, so that no class is called impossible.
        weights.set(shares, origin);
        for (let draw = 0; draw < CLASS_DRAWS; draw++)
          weights[origin + greatestClass(column, drawn, (i * CLASS_DRAWS + draw) * size)]++;
      });
    }
  }
  return weights;
}

function classChances({ counts, classes, first, width }: Column, weights: Float64Array, origin: number): number[] {
  const own = weights.subarray(origin + first, origin + first + width);
  const shares = classShares(counts, classes!);
  const parts = counts.map((count, level) => (own[classes![level]] * count) / shares[classes![level]]);
  const total = parts.reduce((sum, part) => sum + part);
  return parts.map((part) => part / total);
}

function levelChance(host: HostSteps, { cuts }: Quantiles, level: number, mean: number, deviation: number): number {
  return host.normalCdf((cuts[level + 1] - mean) / deviation) - host.normalCdf((cuts[level] - mean) / deviation);
}

function narrowing(scale: Quantiles, [lower, upper]: [number, number], reach: number): number {
  // Halves cannot overflow.
  const [length, usual] = [upper / 2 - lower / 2, scale.valueAt(reach) / 2 - scale.valueAt(-reach) / 2];
  return length === 0 ? 1 : Math.max(0, 1 - length / usual);
}

function describeCell(
  host: HostSteps,
  predictor: Predictor,
  column: Column,
  prediction: Prediction & { readonly weights: Float64Array },
  place: number,
  reach: number,
): FilledCell {
  const { scale, values, type, width } = column;
  const origin = place * predictor.coding.size;
  const value = decode(column, prediction.centres, origin);
  const bounds = scale && intervalOf(predictor, column, prediction, place, reach);
  const [lower, upper] = bounds?.map((bound) => cellOf(column, bound)) ?? [null, null];
  const cell = { row: prediction.rows[place], column: column.name, value: cellOf(column, value), lower, upper };
  if (type === 'continuous' || type === 'truncated')
    return { ...cell, reliability: narrowing(scale!, bounds!, reach), probabilities: null };

  const ofClasses = scale ? null : classChances(column, prediction.weights, origin);
  const deviation = Math.sqrt(predictor.model.inflation * prediction.variances[origin + column.first]);
  const chanceOf = (level: number): number =>
    ofClasses?.[level] ??
    (width === 0 ? 1 : levelChance(host, scale!, level, prediction.centres[origin + column.first], deviation));
  const isListed = ofClasses !== null || values.length <= MOST_LISTED_LEVELS;
  return {
    ...cell,
    reliability: chanceOf(firstNotBelow(values, value)),
    probabilities: isListed
      ? Object.fromEntries(values.map((each, level) => [cellOf(column, each), chanceOf(level)]))
      : null,
  };
}

function checkHoles(cells: Cells): void {
  const holes = cells.reduce((sum, column) => sum + countHoles(column), 0);
  if (holes <= MOST_CELLS) return;
  throw new LimitError(
    'too-large',
    `Intervals are given for at most ${MOST_CELLS} cells at once, and ${holes} are missing. Give fewer rows.`,
  );
}

/** The range of m values holds a new one with the chance (m - 1) / (m + 1), and intervals stay within it. */
function findShortRanges({ model }: Predictor, cells: Cells, coverage: number): string[] {
  const isShort = ({ type, missing }: ModelColumn, j: number): boolean =>
    type === 'continuous' && 1 - 2 / (model.n - missing + 1) < coverage && cells[j].includes(NaN);
  return model.columns.filter(isShort).map(({ name }) => name);
}

/** Row by row. */
export async function describeHoles(
  job: Job,
  predictor: Predictor,
  table: Table,
  cells: Cells,
  coverage: number,
): Promise<FilledCell[]> {
  checkHoles(cells);
  warnOfShortRange(job, findShortRanges(predictor, cells, coverage));
  const { host } = job.engine;
  const reach = host.normalQuantile((1 + coverage) / 2);
  const given = new Map(table.columns.map(({ name, values }) => [name, values]));
  const described: FilledCell[] = [];
  for await (const prediction of predict(job, predictor, cells)) {
    const weighted = { ...prediction, weights: await classWeights(job, predictor, cells, prediction) };
    prediction.rows.forEach((row, place) => {
      for (const column of predictor.coding.columns) {
        if (Number.isNaN(given.get(column.name)?.[row] ?? NaN))
          described.push(describeCell(host, predictor, column, weighted, place, reach));
      }
    });
  }
  return described;
}
