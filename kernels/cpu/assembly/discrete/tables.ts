// Contingency tables from bit sets of rows, and the covariances of features that they give.
import { countCommonBits } from '../bit-sets';
import { addScaled, dot } from '../vectors';
import { Doubles, Words, recordAt } from '../views';

@unmanaged
export class Term {
  levels: i32;
  /** The rows of each level. */
  sets: Words;
  /** The position and the number of its features. */
  first: i32;
  width: i32;
  /** `width` x `levels` */
  contrasts: Doubles;
}

/** Makes `levels` x `otherLevels` sets, one for each pair of levels. */
export function intersectLevels(
  sets: Words,
  levels: i32,
  others: Words,
  otherLevels: i32,
  words: i32,
  joint: Words,
): void {
  for (let cell = 0; cell < levels * otherLevels; cell++) {
    const first = sets.from((cell / otherLevels) * words);
    const second = others.from((cell % otherLevels) * words);
    for (let word = 0; word < words; word++) joint[cell * words + word] = first[word] & second[word];
  }
}

/** Writes the counts and their margins, and returns their total. */
function count(left: Term, right: Term, words: i32, table: Doubles, down: Doubles, across: Doubles): f64 {
  let total = 0.0;
  across.clear(right.levels);
  for (let a = 0; a < left.levels; a++) {
    down[a] = 0;
    for (let b = 0; b < right.levels; b++) {
      const rows = f64(countCommonBits(left.sets.from(a * words), right.sets.from(b * words), words));
      table[a * right.levels + b] = rows;
      down[a] += rows;
      across[b] += rows;
    }
    total += down[a];
  }
  return total;
}

function varies(margin: Doubles, levels: i32): bool {
  let seen = 0;
  for (let level = 0; level < levels; level++) seen += i32(margin[level] > 0);
  return seen > 1;
}

function likelihoodRatio(table: Doubles, rows: i32, columns: i32, down: Doubles, across: Doubles, total: f64): f64 {
  let sum = 0.0;
  for (let cell = 0; cell < rows * columns; cell++) {
    const seen = table[cell];
    if (seen > 0) sum += seen * Math.log((seen * total) / (down[cell / columns] * across[cell % columns]));
  }
  return 2 * sum;
}

/** Each count becomes (P(a, b) - P(a) P(b)) / sqrt(P(a) P(b)). */
function standardise(table: Doubles, rows: i32, columns: i32, down: Doubles, across: Doubles, total: f64): void {
  for (let a = 0; a < rows; a++) {
    const row = table.from(a * columns);
    for (let b = 0; b < columns; b++) {
      const margins = down[a] * across[b];
      row[b] = margins > 0 ? (row[b] - margins / total) / Math.sqrt(margins) : 0;
    }
  }
}

@unmanaged
export class Band {
  terms: Term;
  termCount: i32;
  /** The band has rows for this term and the later ones. */
  from: i32;
  features: i32;
  words: i32;
  moments: Doubles;
  shared: Doubles;
  /** Pearson's statistic and that of the likelihood ratio. Only a band of single columns has them. */
  pearson: Doubles;
  deviance: Doubles;

  /** Writes the entry for two terms, and its mirror image if the band has that. */
  put(matrix: Doubles, g: i32, h: i32, value: f64): void {
    matrix[(g - this.from) * this.termCount + h] = value;
    if (h >= this.from) matrix[(h - this.from) * this.termCount + g] = value;
  }
}

function project(band: Band, left: Term, right: Term, table: Doubles, blend: Doubles): void {
  const top = recordAt<Term>(band.terms, band.from).first;
  for (let r = 0; r < left.width; r++) {
    blend.clear(right.levels);
    for (let a = 0; a < left.levels; a++)
      addScaled(blend, left.contrasts[r * left.levels + a], table.from(a * right.levels), right.levels);
    for (let c = 0; c < right.width; c++) {
      const moment = dot(blend, right.contrasts.from(c * right.levels), right.levels);
      band.moments[(left.first + r - top) * band.features + right.first + c] = moment;
      if (right.first >= top) band.moments[(right.first + c - top) * band.features + left.first + r] = moment;
    }
  }
}

/** One term with itself and all earlier ones. The scratch holds `mostLevels` + 2 rows of `mostLevels` doubles. */
export function crossTableTask(task: i32, scratch: Doubles, band: Band, mostLevels: i32): void {
  const g = band.from + task;
  const left = recordAt<Term>(band.terms, g);
  const down = scratch;
  const across = scratch.from(mostLevels);
  const table = scratch.from(2 * mostLevels);
  for (let h = 0; h <= g; h++) {
    const right = recordAt<Term>(band.terms, h);
    const total = count(left, right, band.words, table, down, across);
    band.put(band.shared, g, h, varies(down, left.levels) && varies(across, right.levels) ? total : 0);
    if (band.from == 0)
      band.put(band.deviance, g, h, likelihoodRatio(table, left.levels, right.levels, down, across, total));
    standardise(table, left.levels, right.levels, down, across, total);
    if (band.from == 0) band.put(band.pearson, g, h, total * dot(table, table, left.levels * right.levels));
    project(band, left, right, table, across);
  }
}
