import { Ints, Words } from './views';

export function wordsFor(bits: i32): i32 {
  return (bits + 63) >> 6;
}

export function countBits(bits: Words, words: i32): i32 {
  let count: u64 = 0;
  for (let word = 0; word < words; word++) count += popcnt(bits[word]);
  return i32(count);
}

export function countCommonBits(first: Words, second: Words, words: i32): i32 {
  let count: u64 = 0;
  let word = 0;
  for (; word + 4 <= words; word += 4) {
    const a = first.from(word);
    const b = second.from(word);
    count += popcnt(a[0] & b[0]) + popcnt(a[1] & b[1]) + popcnt(a[2] & b[2]) + popcnt(a[3] & b[3]);
  }
  for (; word < words; word++) count += popcnt(first[word] & second[word]);
  return i32(count);
}

/** Writes the positions of the set bits in ascending order. */
export function listBits(bits: Words, words: i32, positions: Ints): void {
  let count = 0;
  for (let word = 0; word < words; word++) {
    for (let rest = bits[word]; rest != 0; rest &= rest - 1) positions[count++] = (word << 6) + i32(ctz(rest));
  }
}
