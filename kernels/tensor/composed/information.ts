// With a row of masses for each variable and point of the grid, the tables of all pairs are the blocks of one product.
// It is made for a tile of variables at a time, and each block is reduced to one number at once.
import * as tf from '@tensorflow/tfjs-core';
import { type InformationPlan, LEAST_MASS, kernelShape } from '../../information.js';
import type { Composer } from './composer.js';
import { offsets, toFloat } from './expressions.js';

/** One float32 sum of many equal terms drifts. */
const TERMS_AT_ONCE = 512;
const TINY = 1e-30;
/** Where a hole is put: beyond the reach of every kernel. */
const FAR_AWAY = 1e6;

/** Consecutive variables or observations. */
interface Span {
  readonly first: number;
  readonly count: number;
}

interface Problem {
  readonly data: tf.Tensor;
  readonly counts: tf.Tensor;
  readonly plan: InformationPlan;
}

function spansOf(length: number, most: number): Span[] {
  return Array.from({ length: Math.ceil(length / most) }, (_, part) => ({
    first: part * most,
    count: Math.min(most, length - part * most),
  }));
}

function block(matrix: tf.Tensor, rows: Span, columns: Span): tf.Tensor {
  return tf.slice(matrix, [rows.first, columns.first], [rows.count, columns.count]);
}

/** [variables * points, observations], from cells of [variables, observations]. */
function massesOf(cells: tf.Tensor, plan: InformationPlan, bandwidths: Float64Array, reach: number): tf.Tensor {
  const { origin, step } = kernelShape(plan);
  const [variables, observations] = cells.shape;
  const perVariable = (valueOf: (bandwidth: number) => number): tf.Tensor =>
    tf.tensor(Float32Array.from(bandwidths, valueOf), [variables, 1, 1]);
  return tf.tidy(() => {
    const points = tf.reshape(tf.add(tf.mul(tf.range(0, plan.gridSize), step), origin), [1, -1, 1]);
    const values = tf.expandDims(tf.where(tf.isNaN(cells), FAR_AWAY, cells), 1);
    const inverses = perVariable((bandwidth) => (bandwidth > 0 ? 1 / bandwidth : 0));
    const squaresFrom = (images: tf.Tensor): tf.Tensor =>
      tf.tidy(() => tf.square(tf.mul(tf.sub(points, images), inverses)));
    const parabola = (images: tf.Tensor): tf.Tensor => tf.tidy(() => tf.relu(tf.sub(1, squaresFrom(images))));

    function reflected(): tf.Tensor {
      const heights = tf.tidy(() =>
        [values, tf.neg(values), tf.sub(2, values)].map(parabola).reduce((a, b) => tf.add(a, b)),
      );
      return tf.mul(heights, tf.div(tf.sign(inverses), tf.maximum(tf.sum(heights, 1, true), TINY)));
    }
    function gaussian(): tf.Tensor {
      const squares = squaresFrom(values);
      const heights = tf.tidy(() => tf.where(tf.greater(squares, reach ** 2), 0, tf.exp(tf.mul(squares, -0.5))));
      return tf.mul(heights, tf.mul(inverses, step / Math.sqrt(2 * Math.PI)));
    }
    return tf.reshape(plan.kernel === 'reflected' ? reflected() : gaussian(), [-1, observations]);
  });
}

/** The tables of a tile over some observations, and then both margins unless they are the tables' own. */
function sumsOver({ data, plan }: Problem, rows: Span, columns: Span, run: Span): tf.Tensor[] {
  const { bandwidths, marginalBandwidths } = plan;
  const { reach, marginalReach } = kernelShape(plan);
  const masses = (span: Span, widths: Float64Array, within: number): tf.Tensor =>
    massesOf(block(data, span, run), plan, widths.subarray(span.first, span.first + span.count), within);
  const tables = tf.tidy(() =>
    tf.matMul(masses(rows, bandwidths, reach), tf.transpose(masses(columns, bandwidths, reach))),
  );
  if (marginalBandwidths === null) return [tables];
  const margins = (own: Span, others: Span): tf.Tensor =>
    tf.tidy(() => {
      const present = tf.sub(1, toFloat(tf.isNaN(block(data, others, run))));
      return tf.matMul(masses(own, marginalBandwidths, marginalReach), tf.transpose(present));
    });
  return [tables, margins(rows, columns), tf.transpose(margins(columns, rows))];
}

/** `counts` is the tile's own block. */
function reduce([sums, ...margins]: tf.Tensor[], counts: tf.Tensor, points: number): tf.Tensor {
  const [height, width] = counts.shape as [number, number];
  const tables = tf.reshape(sums, [height, points, width, points]);
  const [down, across] =
    margins.length === 0
      ? [tf.sum(tables, 3, true), tf.sum(tables, 1, true)]
      : [tf.reshape(margins[0], [height, points, width, 1]), tf.reshape(margins[1], [height, 1, width, points])];
  const divisors = tf.maximum(counts, 1);
  const count = tf.reshape(divisors, [height, 1, width, 1]);
  const least = tf.mul(count, LEAST_MASS);
  const ratios = tf.tidy(() => tf.mul(tf.div(tables, tf.add(down, least)), tf.div(count, tf.add(across, least))));
  const terms = tf.tidy(() => tf.mul(tables, tf.log(tf.maximum(ratios, TINY))));
  return tf.where(tf.greater(counts, 1), tf.div(tf.sum(tf.sum(terms, 3), 1), divisors), 0);
}

async function measureTile(
  composer: Composer,
  problem: Problem,
  [rows, columns]: readonly Span[],
  runs: readonly Span[],
  share: number,
): Promise<tf.Tensor> {
  let totals: tf.Tensor[] = [];
  for (const run of runs) {
    const addRun = (sofar: tf.Tensor[]): tf.Tensor[] =>
      sumsOver(problem, rows, columns, run).map((sums, part) => (sofar.length > 0 ? tf.add(sofar[part], sums) : sums));
    totals = await composer.arena.advance(totals, (sofar) => composer.run(() => addRun(sofar), share));
  }
  return composer.run(() => reduce(totals, block(problem.counts, rows, columns), problem.plan.gridSize), share);
}

async function information(
  composer: Composer,
  data: tf.Tensor,
  counts: tf.Tensor,
  plan: InformationPlan,
): Promise<tf.Tensor> {
  const { arena, tileEntries } = composer;
  const [size, observations] = data.shape as [number, number];
  const tileSize = Math.max(1, Math.min(size, Math.floor(Math.sqrt(tileEntries) / plan.gridSize)));
  const runLength = Math.max(1, Math.min(TERMS_AT_ONCE, Math.floor(tileEntries / (tileSize * plan.gridSize))));
  const [spans, runs] = [spansOf(size, tileSize), spansOf(observations, runLength)];
  const problem = { data, counts, plan };

  async function measureBand(rows: Span): Promise<tf.Tensor> {
    const tiles: tf.Tensor[] = [];
    for (const columns of spans.filter(({ first }) => first <= rows.first)) {
      const share = (rows.first ** 2 + 2 * rows.count * columns.first) / size ** 2;
      tiles.push(await arena.scoped(() => measureTile(composer, problem, [rows, columns], runs, share)));
    }
    const padding: [number, number][] = [
      [0, 0],
      [0, size - rows.first - rows.count],
    ];
    return composer.run(() => tf.pad(tf.concat(tiles, 1), padding));
  }

  return arena.scoped(async () => {
    const bands: tf.Tensor[] = [];
    for (const rows of spans) bands.push(await arena.scoped(() => measureBand(rows)));
    return composer.run(() => {
      const lower = tf.where(tf.less(offsets(size), 0), tf.concat(bands), 0);
      return tf.add(lower, tf.transpose(lower));
    });
  });
}

export const informationOps = { information };
