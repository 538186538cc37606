// The columns around a pair, and the change in the whole covariance when the estimate changes among them.
import { addScaled, combineRows } from '../vectors';
import { Doubles } from '../views';
import { Model, Window } from './records';

/** A path weaker than this carries no change worth following. */
const LEAST_RELEVANCE = 1e-5;
/** To first order, only entries between neighbours of the two ends change. */
const NEIGHBOUR_BONUS = 30.0;

function insertMember(window: Window, column: i32, relevance: f64): void {
  if (window.size == window.capacity && relevance <= window.relevance[window.size - 1]) return;
  window.size = min(window.size + 1, window.capacity);
  let place = window.size - 1;
  for (; place > 2 && window.relevance[place - 1] < relevance; place--) {
    window.relevance[place] = window.relevance[place - 1];
    window.members[place] = window.members[place - 1];
  }
  window.relevance[place] = relevance;
  window.members[place] = column;
}

/**
 * A flip changes the estimate only on the cycles through the pair. A column on a path between its ends has the product
 * of the path's correlations as its relevance, and one that either end cuts off from the other has none.
 */
export function chooseMembers(window: Window, model: Model, first: i32, second: i32): void {
  const size = model.size;
  const firstRow = model.covariance.from(first * size);
  const secondRow = model.covariance.from(second * size);
  const r = firstRow[second];
  window.members[0] = first;
  window.members[1] = second;
  window.size = 2;
  for (let column = 0; column < size; column++) {
    const a = firstRow[column];
    const b = secondRow[column];
    let relevance = abs(((a - r * b) * (b - r * a)) / ((1 - a * a) * (1 - b * b)));
    if (!(relevance > LEAST_RELEVANCE) || column == first || column == second) continue;
    if (model.joins(first, column)) relevance *= NEIGHBOUR_BONUS;
    if (model.joins(second, column)) relevance *= NEIGHBOUR_BONUS;
    insertMember(window, column, relevance);
  }
}

/** Copies the members' part of the model's covariance. */
export function gatherCovariance(window: Window, model: Model, target: Doubles): void {
  for (let a = 0; a < window.size; a++) {
    const row = model.covariance.from(window.members[a] * model.size);
    for (let b = 0; b < window.size; b++) target[a * window.size + b] = row[window.members[b]];
  }
}

/** The regressions B of all columns on the members stay, so the covariance changes by B' (new - old) B. */
export function spreadChange(window: Window, model: Model): void {
  const size = model.size;
  const count = window.size;
  const regressions = window.panels;
  const changes = regressions.from(count * size);
  const row = changes.from(count * size);
  const weights = window.work;
  for (let a = 0; a < count; a++)
    combineRows(
      regressions.from(a * size),
      model.covariance,
      size,
      window.members,
      window.before.from(a * count),
      count,
    );

  gatherCovariance(window, model, weights);
  for (let entry = 0; entry < count * count; entry++) weights[entry] = window.covariance[entry] - weights[entry];
  const places = window.freeRows;
  for (let a = 0; a < count; a++) places[a] = a;
  for (let a = 0; a < count; a++)
    combineRows(changes.from(a * size), regressions, size, places, weights.from(a * count), count);

  for (let j = 0; j < size; j++) {
    let used = 0;
    for (let a = 0; a < count; a++) {
      places[used] = a;
      weights[used] = regressions[a * size + j];
      // Most columns are cut off from all members but a few, and their other coefficients are rounding.
      used += i32(abs(weights[used]) > 1e-9);
    }
    if (used == 0) continue;
    combineRows(row, changes, size, places, weights, used);
    addScaled(model.covariance.from(j * size), 1, row, size);
  }
}
