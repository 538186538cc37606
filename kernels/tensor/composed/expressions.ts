// Small pieces that the ops share. All arithmetic is float32, since libtensorflow keeps int32 tensors on the host.
import * as tf from '@tensorflow/tfjs-core';

export function toFloat(condition: tf.Tensor): tf.Tensor {
  return tf.cast(condition, 'float32');
}

/** The column's number minus the row's, in a square. */
export function offsets(size: number): tf.Tensor {
  const places = tf.range(0, size);
  return tf.sub(tf.reshape(places, [1, size]), tf.reshape(places, [size, 1]));
}

export function identity(size: number): tf.Tensor {
  return tf.tidy(() => toFloat(tf.equal(offsets(size), 0)));
}

export function withUnitDiagonal(matrix: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.where(tf.equal(offsets(matrix.shape[0]), 0), 1, matrix));
}

// These take a matrix or a stack of them.

export function transposed(matrices: tf.Tensor): tf.Tensor {
  return tf.transpose(matrices, matrices.rank === 2 ? [1, 0] : [0, 2, 1]);
}

export function symmetrised(squares: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.mul(tf.add(squares, transposed(squares)), 0.5));
}

export function diagonalOf(squares: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.sum(tf.mul(squares, identity(squares.shape.at(-1)!)), -1));
}

export function outer(vectors: tf.Tensor): tf.Tensor {
  return tf.tidy(() => tf.mul(tf.expandDims(vectors, -1), tf.expandDims(vectors, -2)));
}

/** The coefficients run from the constant up. */
export function polynomial(coefficients: readonly number[], x: tf.Tensor): tf.Tensor {
  return coefficients.reduceRight(
    (value: tf.Tensor, coefficient) => tf.add(tf.mul(value, x), coefficient),
    tf.zerosLike(x),
  );
}
