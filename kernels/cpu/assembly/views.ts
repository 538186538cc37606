// Typed views of raw addresses. They carry no length and compile to plain loads and stores.

@unmanaged
export class Doubles {
  @inline
  @operator('[]')
  get(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (usize(index) << 3), value);
  }

  /** The view that starts `index` entries further on. */
  @inline
  from(index: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + (usize(index) << 3));
  }

  /** Entries `index` and `index + 1` as one vector. */
  @inline
  pair(index: i32): v128 {
    return v128.load(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  setPair(index: i32, value: v128): void {
    v128.store(changetype<usize>(this) + (usize(index) << 3), value);
  }

  /** Entry `index` in both lanes. */
  @inline
  splat(index: i32): v128 {
    return v128.load64_splat(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, usize(count) << 3);
  }

  @inline
  copy(source: Doubles, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), usize(count) << 3);
  }
}

@unmanaged
export class Ints {
  @inline
  @operator('[]')
  get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (usize(index) << 2), value);
  }

  @inline
  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + (usize(index) << 2));
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, usize(count) << 2);
  }

  @inline
  copy(source: Ints, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), usize(count) << 2);
  }
}

/** 64-bit words, used as sort keys and as bit sets. */
@unmanaged
export class Words {
  @inline
  @operator('[]')
  get(index: i32): u64 {
    return load<u64>(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: u64): void {
    store<u64>(changetype<usize>(this) + (usize(index) << 3), value);
  }

  @inline
  from(index: i32): Words {
    return changetype<Words>(changetype<usize>(this) + (usize(index) << 3));
  }

  @inline
  setBit(bit: i32): void {
    this[bit >> 6] |= u64(1) << u64(bit);
  }

  @inline
  clearBit(bit: i32): void {
    this[bit >> 6] &= ~(u64(1) << u64(bit));
  }

  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, usize(count) << 3);
  }

  @inline
  copy(source: Words, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), usize(count) << 3);
  }
}

export function isGiven<View>(view: View): bool {
  return changetype<usize>(view) != 0;
}

/** Record `index` of an array of unmanaged records that starts at `first`. */
export function recordAt<Record>(first: Record, index: i32): Record {
  return changetype<Record>(changetype<usize>(first) + usize(index) * offsetof<Record>());
}
