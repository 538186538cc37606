// WGSL that several kernels share.

/** For the kernels in which a workgroup reduces one row. */
export const ROW_THREADS = 128;

/** Every thread must call these, and gets the result. The order of a sum is fixed, so results repeat exactly. */
export const REDUCTIONS = /* wgsl */ `
  var<workgroup> partials: array<vec4f, THREADS>;

  /** Takes the greatest in the lanes where isMax, and the sum in the others. */
  fn reduce(thread: u32, value: vec4f, isMax: vec4<bool>) -> vec4f {
    workgroupBarrier();
    partials[thread] = value;
    for (var half = THREADS / 2; half > 0; half /= 2) {
      workgroupBarrier();
      if (thread < half) {
        let own = partials[thread];
        let other = partials[thread + half];
        partials[thread] = select(own + other, max(own, other), isMax);
      }
    }
    workgroupBarrier();
    return partials[0];
  }
  fn sumOver(thread: u32, value: vec4f) -> vec4f { return reduce(thread, value, vec4(false)); }
  fn maxOver(thread: u32, value: vec4f) -> vec4f { return reduce(thread, value, vec4(true)); }`;

/** A shader may assume that floats are finite, so data is bound as bits. */
export const CELL_BITS = /* wgsl */ `
  const HOLE_BITS = 0x7fc00000u;
  const INFINITY_BITS = 0x7f800000u;
  const SIGN_BIT = 0x80000000u;
  fn isHole(bits: u32) -> bool { return (bits & ~SIGN_BIT) > INFINITY_BITS; }`;

export const TRIANGLE = /* wgsl */ `
  /** The row and column of a place in a lower triangle, counted row by row. */
  fn inTriangle(place: u32) -> vec2u {
    var row = u32(sqrt(2 * f32(place) + 0.25) + 0.5);
    while (row * (row + 1) / 2 > place) { row--; }
    return vec2(row, place - row * (row + 1) / 2);
  }`;

export function triangleTiles(size: number, tile: number): number {
  const down = Math.ceil(size / tile);
  return (down * (down + 1)) / 2;
}

/** The coefficients run from the constant up. */
export function polynomial(coefficients: readonly number[], x: string): string {
  return coefficients.map((value) => `f32(${value})`).reduceRight((inner, value) => `(${value} + ${x} * ${inner})`);
}

/** The built-in sine may be off by 2^-11. This Taylor series is exact to float32 within a quarter turn of 0. */
export const SINE = /* wgsl */ `
  const PI = ${Math.PI};
  fn sine(x: f32) -> f32 {
    let square = x * x;
    return x * ${polynomial([1, -1 / 6, 1 / 120, -1 / 5040, 1 / 362880, -1 / 39916800, 1 / 6227020800], 'square')};
  }`;

export const TILE = 64;
export const TILE_THREADS = 256;

/**
 * A tile of a matrix product. Each of 16 x 16 threads keeps 4 x 4 sums in registers, and the workgroup stages 16 terms of
 * both factors in shared memory. The kernel defines leftAt(row, k) and rightAt(column, k), which give 0 out of range.
 */
export const TILE_PRODUCT = /* wgsl */ `
  const TILE = ${TILE}u;
  // The 17th element keeps a column of the stage out of one memory bank.
  var<workgroup> lefts: array<array<vec4f, 17>, 16>;
  var<workgroup> rights: array<array<vec4f, 17>, 16>;

  fn ownCorner(tile: vec2u, thread: u32) -> vec2u { return TILE * tile + 4 * vec2(thread / 16, thread % 16); }

  /** Element i of the result is row i of the thread's block. */
  fn tileProduct(tile: vec2u, thread: u32, terms: vec2u, isRightTransposed: bool, isNeeded: bool) -> mat4x4f {
    let slow = thread / 16;
    let fast = thread % 16;
    // Neighbouring threads load neighbouring addresses, whichever way the right factor lies.
    let rightTerm = select(slow, fast, isRightTransposed);
    let rightQuad = select(fast, slow, isRightTransposed);
    let row = TILE * tile.x + 4 * slow;
    let column = TILE * tile.y + 4 * rightQuad;
    var sums = mat4x4f();
    for (var first = terms.x; first < terms.y; first += 16) {
      let k = first + fast;
      let m = first + rightTerm;
      lefts[fast][slow] = vec4(leftAt(row, k), leftAt(row + 1, k), leftAt(row + 2, k), leftAt(row + 3, k));
      rights[rightTerm][rightQuad] =
        vec4(rightAt(column, m), rightAt(column + 1, m), rightAt(column + 2, m), rightAt(column + 3, m));
      workgroupBarrier();
      if (isNeeded) {
        // A sum of its own for each stage keeps the rounding of many equal terms from piling up.
        var stage = mat4x4f();
        for (var term = 0; term < 16; term++) {
          let a = lefts[term][slow];
          let b = rights[term][fast];
          stage += mat4x4f(a.x * b, a.y * b, a.z * b, a.w * b);
        }
        sums += stage;
      }
      workgroupBarrier();
    }
    return sums;
  }`;
