// Single precision, four lanes to a vector.

@unmanaged
export class Floats {
  @inline
  @operator('[]')
  get(index: i32): f32 {
    return load<f32>(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: f32): void {
    store<f32>(changetype<usize>(this) + (usize(index) << 2), value);
  }

  @inline
  from(index: i32): Floats {
    return changetype<Floats>(changetype<usize>(this) + (usize(index) << 2));
  }

  /** Entries `index` to `index + 3` as one vector. */
  @inline
  quad(index: i32): v128 {
    return v128.load(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  addQuad(index: i32, value: v128): void {
    const address = changetype<usize>(this) + (usize(index) << 2);
    v128.store(address, f32x4.add(v128.load(address), value));
  }

  /** Entry `index` in all lanes. */
  @inline
  splat(index: i32): v128 {
    return v128.load32_splat(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, usize(count) << 2);
  }
}

export function wholeQuads(count: i32): i32 {
  return (count + 3) & ~3;
}

export function sumQuad(lanes: v128): f64 {
  const halves = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f64(f32x4.extract_lane(halves, 0)) + f64(f32x4.extract_lane(halves, 1));
}

const BITS_OF_ROOT_HALF = 0x3f3504f3;

/** The logarithm of each lane, and about -88 for 0. With x = 2^e f, ln f is the series of 2 atanh((f - 1) / (f + 1)). */
export function logQuad(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(BITS_OF_ROOT_HALF)), 23);
  const fraction = i32x4.sub(x, i32x4.shl(exponent, 23));
  const one = f32x4.splat(1);
  const ratio = f32x4.div(f32x4.sub(fraction, one), f32x4.add(fraction, one));
  const square = f32x4.mul(ratio, ratio);
  let series = f32x4.add(f32x4.splat(2.0 / 5), f32x4.mul(square, f32x4.splat(2.0 / 7)));
  series = f32x4.add(f32x4.splat(2.0 / 3), f32x4.mul(square, series));
  series = f32x4.add(f32x4.splat(2), f32x4.mul(square, series));
  return f32x4.add(f32x4.mul(ratio, series), f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)));
}
