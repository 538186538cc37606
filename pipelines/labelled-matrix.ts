import { type InspectOptions, inspect } from 'node:util';
import { WrapperMatrix1D } from 'ml-matrix';
import type { DeviceMatrix, Engine } from '../kernels/contract.js';
import { OptionError } from '../kernels/errors.js';
import { type Forms, JUPYTER, inspected, preview } from './display/preview.js';
import { quote, rounded, suggestion } from './wording.js';

/** A square ml-matrix matrix that knows the names of its rows and columns. */
export class LabelledMatrix extends WrapperMatrix1D {
  readonly names: readonly string[];
  /** The entries, row after row. */
  declare readonly data: Float64Array;

  constructor(names: readonly string[], data: Float64Array) {
    super(data, { rows: names.length });
    this.names = names;
  }

  /** Rows and columns go by position or by name. */
  override get(row: number | string, column: number | string): number {
    return this.data[this.positionOf(row) * this.columns + this.positionOf(column)];
  }

  /** A float32 copy on the current backend of `tf`, the TensorFlow.js module. The caller disposes of it. */
  toTensor<Tensor>(tf: { tensor(values: Float32Array, shape: [number, number]): Tensor }): Tensor {
    if (typeof tf?.tensor !== 'function')
      throw new OptionError('bad-option', 'toTensor needs the TensorFlow.js module, as in toTensor(tf).');
    return tf.tensor(new Float32Array(this.data), [this.rows, this.columns]);
  }

  /** @internal */
  [inspect.custom](depth: number, options: InspectOptions): string {
    return inspected(this[JUPYTER]()['text/plain'], depth, options);
  }

  /** @internal */
  [JUPYTER](): Forms {
    const { names, rows } = this;
    const textAt = (row: number, column: number): string => rounded(this.get(row, column));
    return preview({ noun: 'Matrix', rows, names, rowName: (row) => names[row], textAt });
  }

  private positionOf(key: number | string): number {
    const position = typeof key === 'number' ? key : this.names.indexOf(key);
    if (position >= 0 && position < this.rows) return position;
    throw new OptionError(
      'unknown-column',
      `The matrix has no column ${quote(String(key))}. ${suggestion(String(key), this.names)}`,
    );
  }
}

/** Views of the rows of a row-major matrix. */
export function rowsOf(data: Float64Array, rows: number): Float64Array[] {
  const columns = data.length / rows;
  return Array.from({ length: rows }, (_, row) => data.subarray(row * columns, (row + 1) * columns));
}

export function uploadMatrix(engine: Engine, { data, rows }: LabelledMatrix): Promise<DeviceMatrix> {
  return engine.upload(rowsOf(data, rows));
}
