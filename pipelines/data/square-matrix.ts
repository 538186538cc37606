// A matrix that the user gives in place of data.
import { DataError } from '../../kernels/errors.js';
import { LabelledMatrix } from '../labelled-matrix.js';
import { counted, quote } from '../wording.js';
import { type Column, type Table, cellAt } from './table.js';

/** Mirror entries may differ by this much, relative to their size, from rounding. */
const ASYMMETRY = 1e-6;

/** Leaves out a column that labels the rows. */
function matrixColumns(table: Table, role: string): readonly Column[] {
  const [first, ...rest] = table.columns;
  const columns =
    first === table.rowLabels || (first.labels !== null && rest.length === table.n) ? rest : table.columns;
  if (columns.length !== table.n) {
    const shape = `${counted(table.n, 'row')} and ${counted(columns.length, 'column')}`;
    throw new DataError('not-square', `${role} must be square, but it has ${shape}. Give one row for each column.`);
  }
  for (const column of columns) {
    const isBad = (value: number, row: number): boolean =>
      Number.isNaN(value) || (column.labels !== null && Number.isNaN(Number(cellAt(column, row))));
    const row = column.values.findIndex(isBad);
    if (row < 0) continue;
    throw new DataError(
      'bad-cell',
      `${role} has no number in row ${row + 1} of column ${quote(column.name)}. Fill every cell.`,
    );
  }
  return columns;
}

/** `role` names the matrix at the start of a sentence. */
export function toSymmetricMatrix(table: Table, role: string): LabelledMatrix {
  const columns = matrixColumns(table, role);
  const size = columns.length;
  const data = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    for (let k = 0; k <= j; k++) {
      const [below, above] = [columns[k].values[j], columns[j].values[k]];
      if (
        below !== above &&
        !(Math.abs(below - above) <= ASYMMETRY * Math.max(1, Math.min(Math.abs(below), Math.abs(above))))
      ) {
        const pair = `${quote(columns[k].name)} and ${quote(columns[j].name)}`;
        throw new DataError('not-symmetric', `${role} has both ${above} and ${below} for ${pair}. Make it symmetric.`);
      }
      data[j * size + k] = data[k * size + j] = (below + above) / 2;
    }
  }
  return new LabelledMatrix(
    columns.map(({ name }) => name),
    data,
  );
}

export function submatrix(matrix: LabelledMatrix, names: readonly string[], role: string): LabelledMatrix {
  const positionOf = new Map(matrix.names.map((name, position) => [name, position]));
  const positions = names.map((name) => {
    if (positionOf.has(name)) return positionOf.get(name)!;
    throw new DataError('absent-column', `${role} has no column ${quote(name)}. Add it, or leave that column out.`);
  });
  const part = new LabelledMatrix(names, new Float64Array(names.length ** 2));
  positions.forEach((j, row) => positions.forEach((k, column) => part.set(row, column, matrix.get(j, k))));
  return part;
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
