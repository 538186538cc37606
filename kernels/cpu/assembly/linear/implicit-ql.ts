// The eigenvectors of small tridiagonal blocks, by the QL method with Wilkinson's shift.
import { rotate } from '../vectors';
import { Doubles, Ints } from '../views';

/** One implicit step on the unreduced block from `first` to `last`. */
function chase(d: Doubles, e: Doubles, first: i32, last: i32, vectors: Doubles, stride: i32, size: i32): void {
  const half = (d[first + 1] - d[first]) / (2 * e[first]);
  let bulge = d[last] - d[first] + e[first] / (half + copysign(Math.hypot(half, 1), half));
  let sine = 1.0;
  let cosine = 1.0;
  let moved = 0.0;
  for (let i = last - 1; i >= first; i--) {
    const across = sine * e[i];
    const along = cosine * e[i];
    const radius = Math.hypot(across, bulge);
    if (i + 1 < last) e[i + 1] = radius;
    if (radius == 0) {
      d[i + 1] -= moved;
      return;
    }
    sine = across / radius;
    cosine = bulge / radius;
    const shifted = d[i + 1] - moved;
    const gap = (d[i] - shifted) * sine + 2 * cosine * along;
    moved = sine * gap;
    d[i + 1] = shifted + moved;
    bulge = cosine * gap - along;
    rotate(vectors.from((i + 1) * stride), vectors.from(i * stride), cosine, sine, size);
  }
  d[first] -= moved;
  e[first] = bulge;
}

/** Diagonalises block `leaf`. Its eigenvectors become the rows of the matching diagonal block of `matrix`. */
export function leafTask(
  leaf: i32,
  _scratch: usize,
  starts: Ints,
  diagonal: Doubles,
  offDiagonal: Doubles,
  negligible: f64,
  matrix: Doubles,
  stride: i32,
): void {
  const start = starts[leaf];
  const size = starts[leaf + 1] - start;
  const d = diagonal.from(start);
  const e = offDiagonal.from(start);
  matrix.from(start * stride).clear(size * stride);
  const vectors = matrix.from(start * stride + start);
  for (let i = 0; i < size; i++) vectors[i * stride + i] = 1;
  for (let first = 0; first < size - 1; first++) {
    // Convergence is cubic: two or three steps settle an eigenvalue.
    for (let step = 0; step < 100 && abs(e[first]) > negligible; step++) {
      let last = first + 1;
      while (last < size - 1 && abs(e[last]) > negligible) last++;
      if (last < size - 1) e[last] = 0;
      chase(d, e, first, last, vectors, stride, size);
    }
  }
}
