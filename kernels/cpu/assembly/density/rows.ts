// A row's density under a forest of copulas with Gaussian blossoms. Holes are integrated out exactly: in a blossom by
// the Schur complement, and in the forest by passing beliefs about the cell of each hole up to the roots.
import { factorBlock } from '../linear/cholesky';
import { normalCdf } from '../normal';
import { dot, scale } from '../vectors';
import { Doubles, Ints, isGiven } from '../views';
import { CELLS, TABLE, cellOf, cellStart } from './cells';

@unmanaged
export class Forest {
  links: i32;
  parents: Ints;
  children: Ints;
  ratios: Doubles;
  masses: Doubles;
}

/** A sparse precision matrix. */
@unmanaged
export class Blossoms {
  pairs: i32;
  sources: Ints;
  targets: Ints;
  values: Doubles;
  diagonal: Doubles;
  /** For each variable, one of the roles below. */
  roles: Ints;
}

const OUTSIDE = 0;
const PEDICEL = 2;

/** `mostHoles` bounds the holes of one row in the blossoms. */
export function rowScratchDoubles(size: i32, mostHoles: i32): i32 {
  return size * (CELLS + 3) + CELLS + 2 * mostHoles * (mostHoles + 1);
}

/** The belief about a hole is its cell's probability given the cells that have informed it, over its mass. */
function believeGaussian(belief: Doubles, masses: Doubles, mean: f64, deviation: f64): void {
  let below = 0.0;
  for (let cell = 0; cell < CELLS; cell++) {
    const upTo = cell == CELLS - 1 ? 1 : normalCdf((cellStart(cell + 1) - mean) / deviation);
    belief[cell] = max(0.0, upTo - below) / masses[cell];
    below = upTo;
  }
}

/** Leaves out the determinant of the whole matrix. It informs the pedicels that are holes. */
function logBlossoms(
  row: Doubles,
  size: i32,
  blossoms: Blossoms,
  masses: Doubles,
  beliefs: Doubles,
  isInformed: Ints,
  places: Ints,
): f64 {
  let holes = 0;
  let form = 0.0;
  for (let j = 0; j < size; j++) {
    if (blossoms.roles[j] == OUTSIDE) continue;
    if (isNaN(row[j])) places[j] = holes++;
    else form += (blossoms.diagonal[j] - 1) * row[j] * row[j];
  }
  const block = changetype<Doubles>(places).from(size);
  const pulls = block.from(holes * holes);
  const whitened = pulls.from(holes);
  const inverse = whitened.from(holes);
  block.clear(holes * (holes + 1));
  for (let pair = 0; pair < blossoms.pairs; pair++) {
    const j = blossoms.sources[pair];
    const k = blossoms.targets[pair];
    const value = blossoms.values[pair];
    if (isNaN(row[j]) && isNaN(row[k])) block[places[k] * holes + places[j]] = value;
    else if (isNaN(row[j])) pulls[places[j]] += value * row[k];
    else if (isNaN(row[k])) pulls[places[k]] += value * row[j];
    else form += 2 * value * row[j] * row[k];
  }
  if (holes == 0) return -0.5 * form;

  for (let j = 0; j < size; j++)
    if (blossoms.roles[j] != OUTSIDE && isNaN(row[j])) block[places[j] * (holes + 1)] = blossoms.diagonal[j];
  const logDeterminant = factorBlock(block, holes, holes, inverse);
  for (let i = 0; i < holes; i++) whitened[i] = dot(inverse.from(i * holes), pulls, i + 1);
  for (let j = 0; j < size; j++) {
    if (blossoms.roles[j] != PEDICEL || !isNaN(row[j])) continue;
    let mean = 0.0;
    let variance = 0.0;
    for (let i = places[j]; i < holes; i++) {
      const entry = inverse[i * holes + places[j]];
      mean -= entry * whitened[i];
      variance += entry * entry;
    }
    believeGaussian(beliefs.from(j * CELLS), masses.from(j * CELLS), mean, Math.sqrt(variance));
    isInformed[j] = 1;
  }
  return -0.5 * (form - dot(whitened, whitened, holes) + logDeterminant);
}

/** Multiplies a belief by a message, and returns the logarithm of the factor that it takes out against overflow. */
function inform(belief: Doubles, isFirst: bool, message: Doubles): f64 {
  let largest = 0.0;
  for (let cell = 0; cell < CELLS; cell++) {
    belief[cell] = isFirst ? message[cell] : belief[cell] * message[cell];
    largest = max(largest, belief[cell]);
  }
  scale(belief, 1 / largest, CELLS);
  return Math.log(largest);
}

function logForest(row: Doubles, size: i32, forest: Forest, beliefs: Doubles, isInformed: Ints, message: Doubles): f64 {
  let sum = 0.0;
  for (let link = forest.links - 1; link >= 0; link--) {
    const parent = forest.parents[link];
    const child = forest.children[link];
    const ratios = forest.ratios.from(link * TABLE);
    const belief = beliefs.from(child * CELLS);
    const isHole = isNaN(row[child]);
    if (isHole && !isInformed[child]) continue;
    if (isHole) for (let cell = 0; cell < CELLS; cell++) belief[cell] *= forest.masses[child * CELLS + cell];
    isInformed[child] = 0;
    const childCell = isHole ? 0 : cellOf(row[child]);
    if (!isNaN(row[parent])) {
      const line = ratios.from(cellOf(row[parent]) * CELLS);
      sum += Math.log(isHole ? dot(line, belief, CELLS) : line[childCell]);
      continue;
    }
    for (let cell = 0; cell < CELLS; cell++)
      message[cell] = isHole ? dot(ratios.from(cell * CELLS), belief, CELLS) : ratios[cell * CELLS + childCell];
    sum += inform(beliefs.from(parent * CELLS), !isInformed[parent], message);
    isInformed[parent] = 1;
  }
  for (let root = 0; root < size; root++)
    if (isInformed[root]) sum += Math.log(dot(beliefs.from(root * CELLS), forest.masses.from(root * CELLS), CELLS));
  return sum;
}

export function logCopulaTask(
  task: i32,
  row: Doubles,
  rowsPerTask: i32,
  scores: Doubles,
  rows: i32,
  size: i32,
  forest: Forest,
  blossoms: Blossoms,
  logarithms: Doubles,
): void {
  const beliefs = row.from(size);
  const message = beliefs.from(size * CELLS);
  const isInformed = changetype<Ints>(message.from(CELLS));
  const places = isInformed.from(2 * size);
  for (let i = task * rowsPerTask; i < min(rows, (task + 1) * rowsPerTask); i++) {
    for (let j = 0; j < size; j++) row[j] = scores[j * rows + i];
    isInformed.clear(size);
    const gaussian = isGiven(blossoms)
      ? logBlossoms(row, size, blossoms, forest.masses, beliefs, isInformed, places)
      : 0;
    logarithms[i] = gaussian + logForest(row, size, forest, beliefs, isInformed, message);
  }
}
