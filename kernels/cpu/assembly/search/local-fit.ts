// The maximum-likelihood estimate after one flip, by Newton's method on the entries within a window.
import { factorBlock } from '../linear/cholesky';
import { addScaled, dot } from '../vectors';
import { Model, Window } from './records';
import { gatherCovariance } from './window';

const MOST_ITERATIONS = 60;
// Bounds on Newton's decrement: for the end, for keeping the Hessian, and for a step without damping.
const SOLVED = 1e-5;
const NEAR = 0.1;
const SAFE = 0.5;

/** Inverts the window's `covariance` in place. Returns its log-determinant, or NaN if it is not positive definite. */
function invertInPlace(window: Window): f64 {
  const size = window.size;
  const matrix = window.covariance;
  const logDeterminant = factorBlock(matrix, size, size, window.work);
  matrix.clear(size * size);
  for (let i = 0; i < size; i++) {
    const row = window.work.from(i * size);
    for (let j = 0; j <= i; j++) addScaled(matrix.from(j * size), row[j], row, i + 1);
  }
  return logDeterminant;
}

/** The best change of the pair's own 2 x 2 block. It is positive definite, and exact for a pair on no cycle. */
function flipPair(window: Window, model: Model, candidate: i32): void {
  const first = window.members[0] * model.size;
  const second = window.members[1];
  const firstVariance = model.covariance[first + window.members[0]];
  const secondVariance = model.covariance[second * (model.size + 1)];
  const covariance = model.covariance[first + second];
  const determinant = firstVariance * secondVariance - covariance * covariance;
  const r = model.fitted[first + second];
  const entry = model.isEdge[candidate] ? -covariance / determinant - model.values[candidate] : -r / (1 - r * r);
  const diagonal = (1 + Math.sqrt(1 + 4 * entry * entry)) / 2;
  window.after[0] += diagonal - secondVariance / determinant;
  window.after[window.size + 1] += diagonal - firstVariance / determinant;
  window.after[1] += entry + covariance / determinant;
  window.after[window.size] = window.after[1];
}

function listFreeEntries(window: Window, model: Model): void {
  let count = 0;
  for (let a = 0; a < window.size; a++) {
    for (let b = 0; b <= a; b++) {
      window.freeRows[count] = a;
      window.freeColumns[count] = b;
      const isFlipped = a == 1 && b == 0;
      if (a == b || model.joins(window.members[a], window.members[b]) != isFlipped) count++;
    }
  }
  window.freeCount = count;
}

/** Its Cholesky factor, with reciprocals on the diagonal. A matrix that is not definite leaves NaN. */
function factorHessian(window: Window): void {
  const count = window.freeCount;
  const rows = window.freeRows;
  const columns = window.freeColumns;
  for (let s = 0; s < count; s++) {
    const first = window.covariance.from(rows[s] * window.size);
    const second = window.covariance.from(columns[s] * window.size);
    const row = window.hessian.from(s * count);
    for (let t = 0; t <= s; t++) {
      const other = window.hessian.from(t * count);
      const entry = first[rows[t]] * second[columns[t]] + first[columns[t]] * second[rows[t]] - dot(row, other, t);
      row[t] = t < s ? entry * other[t] : 1 / Math.sqrt(entry);
    }
  }
}

/** Returns Newton's decrement. */
function findDirection(window: Window, model: Model): f64 {
  const count = window.freeCount;
  const direction = window.direction;
  for (let s = 0; s < count; s++) {
    const a = window.freeRows[s];
    const b = window.freeColumns[s];
    const gap =
      window.covariance[a * window.size + b] - model.fitted[window.members[a] * model.size + window.members[b]];
    const row = window.hessian.from(s * count);
    direction[s] = (gap - dot(row, direction, s)) * row[s];
  }
  const decrement = Math.sqrt(2 * dot(direction, direction, count));
  for (let s = count - 1; s >= 0; s--) {
    const row = window.hessian.from(s * count);
    direction[s] *= row[s];
    addScaled(direction, -direction[s], row, s);
  }
  return decrement;
}

function move(window: Window, length: f64): void {
  for (let s = 0; s < window.freeCount; s++) {
    window.after[window.freeRows[s] * window.size + window.freeColumns[s]] += length * window.direction[s];
    window.after[window.freeColumns[s] * window.size + window.freeRows[s]] += length * window.direction[s];
  }
}

/** Returns the rise in the estimate's log-determinant, or NaN if there is no estimate. The model stays as it is. */
export function fitFlipped(window: Window, model: Model, candidate: i32): f64 {
  const entries = window.size * window.size;
  gatherCovariance(window, model, window.covariance);
  const logBefore = -invertInPlace(window);
  window.before.copy(window.covariance, entries);
  window.after.copy(window.covariance, entries);
  flipPair(window, model, candidate);
  listFreeEntries(window, model);

  let decrement = Infinity;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    window.covariance.copy(window.after, entries);
    const logAfter = invertInPlace(window);
    if (decrement > NEAR || iteration % 8 == 0) factorHessian(window);
    decrement = findDirection(window, model);
    if (isNaN(logAfter + decrement)) break;
    if (decrement < SOLVED) return logAfter - logBefore;
    // The objective is self-concordant, so both lengths keep the estimate positive definite.
    move(window, decrement < SAFE ? 1 : 1 / (1 + decrement));
  }
  return NaN;
}
