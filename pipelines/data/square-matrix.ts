// A matrix that the user gives in place of data.
import { DataError } from '../../kernels/errors.js';
import { Pace } from '../../kernels/pace.js';
import { submatrix as entriesOn } from '../../kernels/small-matrices.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { counted, quote } from '../wording.js';
import { type Column, type Table, cellAt } from './table.js';

/** Mirror entries may differ by this much, relative to their size, from rounding. */
const ASYMMETRY = 1e-6;

interface Layout {
  readonly columns: readonly Column[];
  /** The row that belongs to each column. */
  readonly rows: readonly number[];
}

/** Row names are followed if they are the column names in some order. Otherwise rows go by position. */
function layoutOf(table: Table, role: string): Layout {
  const [first, ...rest] = table.columns;
  const hasRowNames = first === table.rowLabels || (first.labels !== null && rest.length === table.n);
  const columns = hasRowNames ? rest : table.columns;
  if (columns.length !== table.n) {
    const shape = `${counted(table.n, 'row')} and ${counted(columns.length, 'column')}`;
    throw new DataError('not-square', `${role} must be square, but it has ${shape}. Give one row for each column.`);
  }
  const rowOf = new Map(hasRowNames ? columns.map((_, row) => [String(cellAt(first, row)), row]) : []);
  const isNamed = columns.every(({ name }) => rowOf.has(name));
  return { columns, rows: columns.map(({ name }, position) => (isNamed ? rowOf.get(name)! : position)) };
}

function badCell(role: string, { name }: Column, row: number): DataError {
  return new DataError('bad-cell', `${role} has no number in row ${row + 1} of column ${quote(name)}. Fill that cell.`);
}

function mirrorsAgree(first: number, second: number): boolean {
  const size = Math.max(1, Math.min(Math.abs(first), Math.abs(second)));
  return first === second || Math.abs(first - second) <= ASYMMETRY * size;
}

/** One triangle may be left empty. `role` names the matrix at the start of a sentence. */
export async function toSymmetricMatrix(table: Table, role: string, signal?: AbortSignal): Promise<LabelledMatrix> {
  const { columns, rows } = layoutOf(table, role);
  const withText = columns.find(({ labels }) => labels !== null);
  if (withText)
    throw badCell(
      role,
      withText,
      rows.find((row) => Number.isNaN(Number(cellAt(withText, row))))!,
    );
  const pace = new Pace(signal);
  const size = columns.length;
  const data = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    if (pace.isDue) await pace.pause();
    for (let k = 0; k <= j; k++) {
      const below = columns[k].values[rows[j]];
      const above = columns[j].values[rows[k]];
      const entry = Number.isNaN(below) ? above : Number.isNaN(above) ? below : (below + above) / 2;
      if (Number.isNaN(entry)) throw badCell(role, columns[k], rows[j]);
      if (!Number.isNaN(below + above) && !mirrorsAgree(below, above)) {
        const pair = `${quote(columns[k].name)} and ${quote(columns[j].name)}`;
        throw new DataError('not-symmetric', `${role} has both ${above} and ${below} for ${pair}. Make it symmetric.`);
      }
      data[j * size + k] = data[k * size + j] = entry;
    }
  }
  return new LabelledMatrix(
    columns.map(({ name }) => name),
    data,
  );
}

/** Whether columns of data are rather a symmetric matrix. */
export function looksLikeMatrix(columns: readonly Float64Array[]): boolean {
  if (columns.length !== columns[0].length) return false;
  return columns.every((column, j) => column[j] > 0 && column.every((entry, k) => mirrorsAgree(entry, columns[k][j])));
}

export function submatrix(matrix: LabelledMatrix, names: readonly string[], role: string): LabelledMatrix {
  const positionOf = new Map(matrix.names.map((name, position) => [name, position]));
  const positions = names.map((name) => {
    if (positionOf.has(name)) return positionOf.get(name)!;
    throw new DataError('absent-column', `${role} has no column ${quote(name)}. Add it, or leave that column out.`);
  });
  return new LabelledMatrix(names, entriesOn(matrix.data, positions));
}

/** Rescales a covariance matrix to correlations in place, and returns its standard deviations. */
export function standardise(matrix: LabelledMatrix): Float64Array {
  const { names, data, rows: size } = matrix;
  const deviations = Float64Array.from(names, (name, j) => {
    const variance = matrix.get(j, j);
    if (variance > 0 && variance < Infinity) return Math.sqrt(variance);
    const problem = `The matrix has ${variance} on the diagonal for ${quote(name)}.`;
    throw new DataError('bad-diagonal', `${problem} Give correlations or covariances, with a positive diagonal.`);
  });
  for (let j = 0; j < size; j++) {
    for (let k = 0; k < size; k++) {
      data[j * size + k] = j === k ? 1 : data[j * size + k] / (deviations[j] * deviations[k]);
      if (Math.abs(data[j * size + k]) <= 1 + ASYMMETRY) continue;
      const problem = `The matrix implies a correlation of ${data[j * size + k]} for ${quote(names[j])} and ${quote(names[k])}.`;
      throw new DataError('bad-correlation', `${problem} Correlations lie from -1 to 1: check that entry.`);
    }
  }
  return deviations;
}
