// The low-rank copula (Zhao 2022, chapter 3). Each cell acts on the row's factors t through a Gaussian site in w . t,
// which is exact for a point. Expectation propagation refines the sites of all intervals of a row at once.
import { factorBlock } from '../linear/cholesky';
import { normalQuantile } from '../normal';
import { Stream, uniformAt } from '../random';
import { addScaled, dot } from '../vectors';
import { Doubles, Ints } from '../views';
import { Boxes, HELD_PRECISION, LEAST_VARIANCE_SHARE } from './boxes';
import { truncatedMoments } from './truncated';

@unmanaged
export class Factors {
  width: i32;
  loadings: Doubles;
  /** w w' for each coordinate. */
  outers: Doubles;
  noise: Doubles;
}

@unmanaged
export class FactorState {
  /** Of t, by row. */
  means: Doubles;
  covariances: Doubles;
  /** By cell: the site's precision, that times its mean, and the expected square of the noise. */
  weights: Doubles;
  pulls: Doubles;
  squares: Doubles;
}

/** Replaces a positive definite matrix by its inverse, and writes the inverse times `vector`. */
function solve(matrix: Doubles, vector: Doubles, solution: Doubles, width: i32, spare: Doubles): void {
  factorBlock(matrix, width, width, spare);
  matrix.clear(width * width);
  for (let k = 0; k < width; k++) {
    const row = spare.from(k * width);
    for (let i = 0; i <= k; i++) addScaled(matrix.from(i * width), row[i], row, k + 1);
  }
  for (let i = 0; i < width; i++) solution[i] = dot(matrix.from(i * width), vector, width);
}

function combineSites(boxes: Boxes, row: i32, model: Factors, state: FactorState, spare: Doubles): void {
  const width = model.width;
  const area = width * width;
  const matrix = state.covariances.from(row * area);
  matrix.clear(area);
  spare.clear(width);
  for (let i = 1; i < width; i++) matrix[i * (width + 1)] = 1;
  matrix[0] = spare[0] = HELD_PRECISION;
  for (let cell = boxes.starts[row]; cell < boxes.starts[row + 1]; cell++) {
    const j = boxes.coordinates[cell];
    addScaled(matrix, state.weights[cell], model.outers.from(j * area), area);
    addScaled(spare, state.pulls[cell], model.loadings.from(j * width), width);
  }
  solve(matrix, spare, state.means.from(row * width), width, spare.from(width));
}

/** `value` and `variance` are those of w . t with all sites. */
function refineSite(boxes: Boxes, cell: i32, state: FactorState, value: f64, variance: f64, noise: f64): void {
  const kept = max(1 - variance * state.weights[cell], 0.5 * LEAST_VARIANCE_SHARE);
  const cavityVariance = variance / kept;
  const cavityMean = (value - variance * state.pulls[cell]) / kept;
  const total = cavityVariance + noise;
  const moments = truncatedMoments(cavityMean, total, boxes.lows[cell], boxes.highs[cell]);
  const removed = max(0, 1 - f64x2.extract_lane(moments, 1) / total);
  const scale = 1 / (total - removed * cavityVariance);
  state.weights[cell] = removed * scale;
  state.pulls[cell] = (f64x2.extract_lane(moments, 0) - (1 - removed) * cavityMean) * scale;
}

function solveRow(boxes: Boxes, row: i32, model: Factors, state: FactorState, sweeps: i32, spare: Doubles): void {
  const width = model.width;
  const area = width * width;
  const end = boxes.starts[row + 1];
  let passes = 0;
  for (let cell = boxes.starts[row]; cell < end; cell++) {
    const length = min(2, boxes.highs[cell] - boxes.lows[cell]);
    state.weights[cell] = 1 / (model.noise[boxes.coordinates[cell]] + (length * length) / 12);
    state.pulls[cell] = state.weights[cell] * boxes.firstValue(cell);
    if (length > 0) passes = sweeps;
  }
  for (let pass = 0; pass <= passes; pass++) {
    combineSites(boxes, row, model, state, spare);
    for (let cell = boxes.starts[row]; cell < end; cell++) {
      if (pass < passes && boxes.isPoint(cell)) continue;
      const j = boxes.coordinates[cell];
      const noise = model.noise[j];
      const value = dot(state.means.from(row * width), model.loadings.from(j * width), width);
      const variance = dot(state.covariances.from(row * area), model.outers.from(j * area), area);
      if (pass < passes) {
        refineSite(boxes, cell, state, value, variance, noise);
      } else {
        const share = noise * state.weights[cell];
        const error = noise * state.pulls[cell] - share * value;
        state.squares[cell] = error * error + share * share * variance + noise * (1 - share);
      }
    }
  }
}

export function factorRowsTask(
  task: i32,
  scratch: usize,
  boxes: Boxes,
  model: Factors,
  state: FactorState,
  sweeps: i32,
  rowsPerTask: i32,
  rows: i32,
): void {
  for (let row = task * rowsPerTask; row < min(rows, (task + 1) * rowsPerTask); row++)
    solveRow(boxes, row, model, state, sweeps, changetype<Doubles>(scratch));
}

/** Adds v v' to a square, for each row v of `vectors`. */
export function addOutersTask(row: i32, _scratch: usize, vectors: Doubles, width: i32, squares: Doubles): void {
  const vector = vectors.from(row * width);
  for (let i = 0; i < width; i++) addScaled(squares.from((row * width + i) * width), vector[i], vector, width);
}

/** The normal equations of coordinate j. The state's covariances must have become second moments. */
export function factorColumnTask(
  j: i32,
  _scratch: usize,
  starts: Ints,
  cells: Ints,
  rows: Ints,
  state: FactorState,
  width: i32,
  matrices: Doubles,
  vectors: Doubles,
  squares: Doubles,
): void {
  const area = width * width;
  matrices.from(j * area).clear(area);
  vectors.from(j * width).clear(width);
  let total = 0.0;
  for (let place = starts[j]; place < starts[j + 1]; place++) {
    const cell = cells[place];
    addScaled(matrices.from(j * area), state.weights[cell], state.covariances.from(rows[place] * area), area);
    addScaled(vectors.from(j * width), state.pulls[cell], state.means.from(rows[place] * width), width);
    total += state.squares[cell];
  }
  squares[j] = total;
}

export function ridgeTask(
  j: i32,
  scratch: usize,
  matrices: Doubles,
  vectors: Doubles,
  ridges: Doubles,
  width: i32,
  solutions: Doubles,
): void {
  const matrix = matrices.from(j * width * width);
  for (let i = 0; i < width; i++) matrix[i * (width + 1)] += ridges[i];
  solve(matrix, vectors.from(j * width), solutions.from(j * width), width, changetype<Doubles>(scratch));
}

/** Draws a row's factors, then its coordinates. The covariances are used up. */
export function drawFactorsTask(
  row: i32,
  scratch: usize,
  model: Factors,
  size: i32,
  means: Doubles,
  covariances: Doubles,
  stream: Stream,
  draws: i32,
  result: Doubles,
): void {
  const width = model.width;
  const shocks = changetype<Doubles>(scratch);
  const factors = shocks.from(width);
  const root = covariances.from(row * width * width);
  factorBlock(root, width, width, factors.from(width));
  for (let draw = 0, step = 0; draw < draws; draw++) {
    for (let i = 0; i < width; i++) {
      shocks[i] = normalQuantile(uniformAt(stream, row, step++));
      factors[i] = means[row * width + i] + dot(root.from(i * width), shocks, i + 1);
    }
    for (let j = 0; j < size; j++) {
      const noise = Math.sqrt(model.noise[j]) * normalQuantile(uniformAt(stream, row, step++));
      result[(row * draws + draw) * size + j] = dot(factors, model.loadings.from(j * width), width) + noise;
    }
  }
}
