// Block coordinate descent on a few terms. With a row a_r of coefficients for each response, it minimises the sum of
// metric_r a_r'G a_r / 2 - c_r'a_r, plus a penalty on the norm of each term's block. G is the identity within a term.
import { addScaled, combineRows } from '../vectors';
import { Doubles, Ints } from '../views';
import { Node, blockSquares, entryOf, gatherMoments } from './node';

/** A round adds about so many features, beyond as many as it has, so that a cold start stays sparse. */
export const LEAST_ROOM = 16;
const HEADER_DOUBLES = 8;
const MOST_NEWTON_STEPS = 30;

@unmanaged
export class WorkingSet {
  width: i32;
  size: i32;
  termCount: i32;
  terms: Ints;
  features: Ints;
  gram: Doubles;
  /** These have `width` rows of `size` entries: c, a and G a. */
  targets: Doubles;
  coefficients: Doubles;
  images: Doubles;
  metric: Doubles;
  squares: Doubles;
  /** What is left of the scratch. */
  spare: Doubles;
}

export function workingSetDoubles(room: i32, width: i32): i32 {
  return HEADER_DOUBLES + room * (room + 3 * width + 2) + 2 * width;
}

function addTerm(set: WorkingSet, node: Node, term: i32): void {
  set.terms[set.termCount++] = term;
  for (let feature = node.starts[term]; feature < node.starts[term + 1]; feature++) set.features[set.size++] = feature;
  node.pulls[term] = 0;
}

/** The terms in use, and those that are pulled in hardest. */
function chooseTerms(set: WorkingSet, node: Node, lambda: f64): void {
  set.size = set.termCount = 0;
  for (let term = 0; term < node.terms; term++) {
    if (blockSquares(node.coefficients, set.width, node.features, node.starts[term], node.starts[term + 1]) > 0)
      addTerm(set, node, term);
  }
  for (const room = 2 * set.size + LEAST_ROOM; set.size < room;) {
    let best = -1;
    let strongest = lambda;
    for (let term = 0; term < node.terms; term++) {
      if (!(node.pulls[term] > strongest * node.factors[term])) continue;
      strongest = node.pulls[term] / node.factors[term];
      best = term;
    }
    if (best < 0) return;
    addTerm(set, node, best);
  }
}

/** `gram` holds the covariances of the predictors. `room` is at least the size that the set can reach. */
export function openWorkingSet(node: Node, gram: Doubles, lambda: f64, room: i32, scratch: Doubles): WorkingSet {
  const set = changetype<WorkingSet>(scratch);
  const width = (set.width = node.width);
  set.terms = changetype<Ints>(scratch.from(HEADER_DOUBLES));
  set.features = set.terms.from(room);
  chooseTerms(set, node, lambda);
  const size = set.size;
  set.gram = scratch.from(HEADER_DOUBLES + room);
  set.targets = set.gram.from(size * size);
  set.coefficients = set.targets.from(width * size);
  set.images = set.coefficients.from(width * size);
  set.metric = set.images.from(width * size);
  set.squares = set.metric.from(width);
  set.spare = set.squares.from(width);
  gatherMoments(node, gram, set.features, size, set.gram);
  const everyRow = changetype<Ints>(set.spare);
  for (let i = 0; i < size; i++) everyRow[i] = i;
  const corner = node.starts[node.columns];
  for (let r = 0; r < width; r++) {
    for (let i = 0; i < size; i++) {
      const feature = set.features[i];
      set.targets[r * size + i] = entryOf(node.matrix, corner, node.products, node.features, node.first + r, feature);
      set.coefficients[r * size + i] = node.coefficients[r * node.features + feature];
    }
    combineRows(set.images.from(r * size), set.gram, size, everyRow, set.coefficients.from(r * size), size);
    set.metric[r] = 1;
  }
  return set;
}

/** The norm x at which the sum of squares_r / (metric_r x + penalty)^2 is 1. Newton rises to it from below. */
function solveForNorm(set: WorkingSet, penalty: f64, start: f64): f64 {
  let norm = start;
  for (let step = 0; step < MOST_NEWTON_STEPS; step++) {
    let sum = 0.0;
    let slope = 0.0;
    for (let r = 0; r < set.width; r++) {
      const inverse = 1 / (set.metric[r] * norm + penalty);
      sum += set.squares[r] * inverse * inverse;
      slope += set.squares[r] * inverse * inverse * inverse * set.metric[r];
    }
    if (sum < 1 + 1e-13) break;
    norm += (sum * (Math.sqrt(sum) - 1)) / slope;
  }
  return norm;
}

/** The covariance of a feature with the residuals, were its own coefficient 0. */
function pullAt(set: WorkingSet, r: i32, i: i32): f64 {
  const entry = r * set.size + i;
  return set.targets[entry] - set.metric[r] * (set.images[entry] - set.coefficients[entry]);
}

/** Minimises over one term, and returns the square of the step in its fitted covariances. */
function updateTerm(set: WorkingSet, from: i32, to: i32, penalty: f64): f64 {
  const size = set.size;
  let total = 0.0;
  for (let r = 0; r < set.width; r++) {
    set.squares[r] = 0;
    for (let i = from; i < to; i++) set.squares[r] += pullAt(set, r, i) * pullAt(set, r, i);
    total += set.squares[r];
  }
  // No entry of the metric exceeds 1, so the norm is at least the excess.
  const excess = Math.sqrt(total) - penalty;
  const norm = excess > 0 ? solveForNorm(set, penalty, excess) : 0;
  let moved = 0.0;
  for (let r = 0; r < set.width; r++) {
    const factor = norm > 0 ? norm / (set.metric[r] * norm + penalty) : 0;
    for (let i = from; i < to; i++) {
      const updated = factor * pullAt(set, r, i);
      const step = updated - set.coefficients[r * size + i];
      if (step == 0) continue;
      set.coefficients[r * size + i] = updated;
      addScaled(set.images.from(r * size), step, set.gram.from(i * size), size);
      moved += step * step * set.metric[r] * set.metric[r];
    }
  }
  return moved;
}

/** Returns the largest step of a term. */
export function sweepTerms(set: WorkingSet, node: Node, lambda: f64): f64 {
  let largest = 0.0;
  for (let t = 0, from = 0; t < set.termCount; t++) {
    const term = set.terms[t];
    const to = from + node.starts[term + 1] - node.starts[term];
    largest = max(largest, updateTerm(set, from, to, node.penalty(term, lambda)));
    from = to;
  }
  return Math.sqrt(largest);
}

export function storeCoefficients(set: WorkingSet, node: Node): void {
  for (let r = 0; r < set.width; r++) {
    const row = node.coefficients.from(r * node.features);
    for (let i = 0; i < set.size; i++) row[set.features[i]] = set.coefficients[r * set.size + i];
  }
}
