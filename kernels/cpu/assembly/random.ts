// Counter-based random numbers: a draw depends on seed, stream and position, never on the thread that makes it.
import { Doubles } from './views';

const DRAWS_PER_TASK = 16384;

/** Philox4x32-10 (Salmon et al. 2011). */
function philox(position: u32, lane: u32, stream: u32, seedLow: u32, seedHigh: u32): v128 {
  let word0 = position;
  let word1 = lane;
  let word2 = stream;
  let word3: u32 = 0;
  for (let round: u32 = 0; round < 10; round++) {
    const first = u64(word0) * 0xd2511f53;
    const second = u64(word2) * 0xcd9e8d57;
    word0 = u32(second >> 32) ^ word1 ^ (seedLow + round * 0x9e3779b9);
    word1 = u32(second);
    word2 = u32(first >> 32) ^ word3 ^ (seedHigh + round * 0xbb67ae85);
    word3 = u32(first);
  }
  return i32x4(word0, word1, word2, word3);
}

function toUnitInterval(bits: u64): f64 {
  return (f64(bits >> 12) + 0.5) * f64.EPSILON;
}

/** Fills `draws` with uniform values on (0, 1), or with standard normal ones by Box and Muller's (1958) method. */
export function drawTask(
  task: i32,
  _scratch: usize,
  draws: Doubles,
  count: i32,
  seed: f64,
  stream: u32,
  normal: bool,
): void {
  const end = min(count, (task + 1) * DRAWS_PER_TASK);
  for (let i = task * DRAWS_PER_TASK; i < end; i += 2) {
    const bits = philox(i >> 1, 0, stream, u32(u64(seed)), u32(u64(seed) >> 32));
    let first = toUnitInterval(i64x2.extract_lane(bits, 0));
    let second = toUnitInterval(i64x2.extract_lane(bits, 1));
    if (normal) {
      const radius = Math.sqrt(-2 * Math.log(first));
      first = radius * Math.cos(2 * Math.PI * second);
      second = radius * Math.sin(2 * Math.PI * second);
    }
    draws[i] = first;
    if (i + 1 < end) draws[i + 1] = second;
  }
}

/** A stream with a sequence of its own for each row. */
@unmanaged
export class Stream {
  seedLow: u32;
  seedHigh: u32;
  stream: u32;
  firstRow: u32;
}

export function uniformAt(source: Stream, row: i32, step: i32): f64 {
  const bits = philox(step, source.firstRow + row, source.stream, source.seedLow, source.seedHigh);
  return toUnitInterval(i64x2.extract_lane(bits, 0));
}

/** Some steps of a row's sequence. */
export function uniformRowTask(
  row: i32,
  _scratch: usize,
  source: Stream,
  first: i32,
  count: i32,
  draws: Doubles,
): void {
  for (let step = 0; step < count; step++) draws[row * count + step] = uniformAt(source, row, first + step);
}
