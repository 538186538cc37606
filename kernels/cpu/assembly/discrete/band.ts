// The covariances of features, and what else the contingency tables of their terms say.
import { factorBlock } from '../linear/cholesky';
import { addScaled, dot } from '../vectors';
import { Doubles, recordAt } from '../views';
import { RIDGE } from './node';
import { Table, Term, countRows, likelihoodRatio, meanSquare, standardise, usableRows } from './table';

const HEADER_DOUBLES = 4;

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
  /** Only a band of single columns has these. */
  apparent: Doubles;
  deviance: Doubles;
  /** Only a band of products has these: the column that they predict, and their mean squares with it. */
  response: i32;
  spreads: Doubles;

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
      // A level without rows here still has its variance, or a fit that explained it away would be rewarded.
      const moment = left == right ? f64(r == c) : dot(blend, right.contrasts.from(c * right.levels), right.levels);
      band.moments[(left.first + r - top) * band.features + right.first + c] = moment;
      if (right.first >= top) band.moments[(right.first + c - top) * band.features + left.first + r] = moment;
    }
  }
}

/** -log det(I - C C') for the pair's block C, with the ridge that the regressions have. */
function gaussianGain(band: Band, left: Term, right: Term, work: Doubles): f64 {
  const block = band.moments.from(left.first * band.features + right.first);
  const width = left.width;
  for (let r = 0; r < width; r++) {
    for (let c = 0; c <= r; c++) {
      const explained = dot(block.from(r * band.features), block.from(c * band.features), right.width);
      work[r * width + c] = f64(r == c) - explained / (1 + 2 * RIDGE);
    }
  }
  return -factorBlock(work, width, width, work.from(width * width));
}

export function crossTableScratchDoubles(mostLevels: i32): i32 {
  return HEADER_DOUBLES + 2 * mostLevels * (mostLevels + 1);
}

/** One term with itself and all earlier ones. */
export function crossTableTask(task: i32, scratch: Doubles, band: Band, mostLevels: i32): void {
  const g = band.from + task;
  const table = changetype<Table>(scratch);
  const left = (table.left = recordAt<Term>(band.terms, g));
  table.down = scratch.from(HEADER_DOUBLES);
  table.across = table.down.from(mostLevels);
  table.cells = table.across.from(mostLevels);
  for (let h = 0; h <= g; h++) {
    const right = (table.right = recordAt<Term>(band.terms, h));
    countRows(table, band.words);
    band.put(band.shared, g, h, usableRows(table));
    if (band.from == 0) band.put(band.deviance, g, h, likelihoodRatio(table));
    if (h == band.response) band.spreads[task] = meanSquare(table);
    standardise(table);
    project(band, left, right, table.cells, table.across);
    if (band.from == 0) band.put(band.apparent, g, h, table.total * gaussianGain(band, left, right, table.cells));
  }
}
