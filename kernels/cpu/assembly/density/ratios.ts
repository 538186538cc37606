// The copula density of a pair: the ratio of its kernel estimate to the product of the margins, in each pair of cells.
import { addScaled, dot } from '../vectors';
import { Doubles, Ints } from '../views';
import { CELLS, TABLE, cellOf, fillKernel, kernelAround } from './cells';

/** Added to both sides of a ratio, which so tends to 1 where there are no rows, and is never 0. */
const PRIOR_COUNT = 0.25;
/** Below this bandwidth the count shrinks with the kernel's area, or it would drown strong dependence. */
const NARROW = 0.4;
const MOST_SWEEPS = 100;
const BALANCED = 1e-6;

export function ratioScratchDoubles(): i32 {
  return 2 * TABLE + 7 * CELLS;
}

/** Returns the number of rows that have both scores. */
export function countCells(first: Doubles, second: Doubles, rows: i32, counts: Doubles): i32 {
  counts.clear(TABLE);
  let shared = 0;
  for (let row = 0; row < rows; row++) {
    if (isNaN(first[row]) || isNaN(second[row])) continue;
    counts[cellOf(first[row]) * CELLS + cellOf(second[row])] += 1;
    shared++;
  }
  return shared;
}

/** Returns the sum of all counts. */
function sumMargins(counts: Doubles, down: Doubles, across: Doubles): f64 {
  across.clear(CELLS);
  let total = 0.0;
  for (let a = 0; a < CELLS; a++) {
    down[a] = 0;
    for (let b = 0; b < CELLS; b++) down[a] += counts[a * CELLS + b];
    addScaled(across, 1, counts.from(a * CELLS), CELLS);
    total += down[a];
  }
  return total;
}

/** The smoothed counts over those that independence would give. */
function smoothRatios(counts: Doubles, bandwidth: f64, ratios: Doubles, scratch: Doubles): void {
  const line = scratch;
  const profile = line.from(CELLS);
  const down = profile.from(2 * CELLS);
  const across = down.from(CELLS);
  fillKernel(profile, bandwidth);
  const total = max(1.0, sumMargins(counts, down, across));
  ratios.clear(TABLE);
  for (let a = 0; a < CELLS; a++) {
    if (down[a] == 0) continue;
    line.clear(CELLS);
    for (let b = 0; b < CELLS; b++)
      if (counts[a * CELLS + b] > 0) addScaled(line, counts[a * CELLS + b], kernelAround(profile, b), CELLS);
    const weights = kernelAround(profile, a);
    for (let near = 0; near < CELLS; near++)
      if (weights[near] > 0) addScaled(ratios.from(near * CELLS), weights[near], line, CELLS);
  }
  const prior = PRIOR_COUNT * min(1.0, (bandwidth * bandwidth) / (NARROW * NARROW));
  for (let b = 0; b < CELLS; b++) line[b] = dot(kernelAround(profile, b), across, CELLS);
  for (let a = 0; a < CELLS; a++) {
    const share = dot(kernelAround(profile, a), down, CELLS) / total;
    const row = ratios.from(a * CELLS);
    for (let b = 0; b < CELLS; b++) row[b] = (row[b] + prior) / (share * line[b] + prior);
  }
}

/**
 * Gives every row and every column of ratios the mean 1 under the masses of the cells, so that a product over a forest
 * is a density. Sinkhorn's scaling comes close, and a mixture with independence closes the gap exactly.
 */
function balance(ratios: Doubles, down: Doubles, across: Doubles, scratch: Doubles): void {
  const rowFactors = scratch;
  const columnSums = rowFactors.from(CELLS);
  const weights = columnSums.from(CELLS);
  const means = weights.from(CELLS);
  for (let a = 0; a < CELLS; a++) rowFactors[a] = 1;
  let highest = 0.0;
  for (let sweep = 1; ; sweep++) {
    columnSums.clear(CELLS);
    for (let a = 0; a < CELLS; a++)
      if (down[a] > 0) addScaled(columnSums, down[a] * rowFactors[a], ratios.from(a * CELLS), CELLS);
    for (let b = 0; b < CELLS; b++) weights[b] = across[b] / columnSums[b];
    highest = 0;
    for (let a = 0; a < CELLS; a++) {
      means[a] = rowFactors[a] * dot(ratios.from(a * CELLS), weights, CELLS);
      highest = max(highest, means[a]);
    }
    if (highest < 1 + BALANCED || sweep == MOST_SWEEPS) break;
    for (let a = 0; a < CELLS; a++) rowFactors[a] /= means[a];
  }
  for (let a = 0; a < CELLS; a++) {
    const row = ratios.from(a * CELLS);
    const factor = rowFactors[a] / highest;
    const gap = 1 - means[a] / highest;
    for (let b = 0; b < CELLS; b++) row[b] = (factor * row[b]) / columnSums[b] + gap;
  }
}

/** Replaces the counts of link `task` by its ratios. */
export function ratiosTask(
  task: i32,
  counts: Doubles,
  parents: Ints,
  children: Ints,
  bandwidths: Doubles,
  masses: Doubles,
  tables: Doubles,
): void {
  const ratios = tables.from(task * TABLE);
  counts.copy(ratios, TABLE);
  smoothRatios(counts, bandwidths[task], ratios, counts.from(TABLE));
  balance(ratios, masses.from(parents[task] * CELLS), masses.from(children[task] * CELLS), counts.from(TABLE));
}

export function heldOutGainTask(
  task: i32,
  counts: Doubles,
  sources: Ints,
  targets: Ints,
  training: Doubles,
  trainingRows: i32,
  heldOut: Doubles,
  heldOutRows: i32,
  bandwidth: Doubles,
  gains: Doubles,
): void {
  const ratios = counts.from(TABLE);
  const down = ratios.from(TABLE);
  const across = down.from(CELLS);
  const j = sources[task];
  const k = targets[task];
  gains[task] = 0;
  if (countCells(training.from(j * trainingRows), training.from(k * trainingRows), trainingRows, counts) == 0) return;
  const total = sumMargins(counts, down, across);
  for (let cell = 0; cell < 2 * CELLS; cell++) down[cell] /= total;
  smoothRatios(counts, bandwidth[0], ratios, across.from(CELLS));
  balance(ratios, down, across, across.from(CELLS));

  countCells(heldOut.from(j * heldOutRows), heldOut.from(k * heldOutRows), heldOutRows, counts);
  for (let entry = 0; entry < TABLE; entry++)
    if (counts[entry] > 0) gains[task] += counts[entry] * Math.log(ratios[entry]);
}
