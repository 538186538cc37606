// The falling pairs of up to 4,096 distinct levels. Each level seen so far is one bit. Pairs within a word of bits are
// counted from it, and pairs across words from the words' numbers, a window at a time.
import { wordsFor } from '../bit-sets';
import { Ints, Words } from '../views';
import { WINDOW, countFalls, fillWindow } from './falls';

export const MOST_DISTINCT = 4096;

/** Marks a level, and returns the higher ones already in its word. */
function mark(level: i32, word: i32, seen: Words): u64 {
  const bits = seen[word];
  seen[word] = bits | (u64(1) << u64(level));
  return popcnt(bits >> u64(level));
}

function markWindow(levels: Ints, words: usize, count: i32, seen: Words): i32 {
  const end = words + count;
  let falls: u64 = 0;
  for (; words + 4 <= end; words += 4, levels = levels.from(4)) {
    falls += mark(levels[0], load<u8>(words), seen);
    falls += mark(levels[1], load<u8>(words, 1), seen);
    falls += mark(levels[2], load<u8>(words, 2), seen);
    falls += mark(levels[3], load<u8>(words, 3), seen);
  }
  for (; words < end; words++, levels = levels.from(1)) falls += mark(levels[0], load<u8>(words), seen);
  return i32(falls);
}

/** The pairs of a newly marked level with an earlier one in a higher word. Marks the new ones as earlier. */
function fallsAcrossWords(seen: Words, earlier: Ints, words: i32): i32 {
  let falls = 0;
  for (let word = 0, addedBelow = 0; word < words; word++) {
    const count = i32(popcnt(seen[word]));
    const before = earlier[word];
    earlier[word] = count;
    falls += before * addedBelow;
    addedBelow += count - before;
  }
  return falls;
}

/** The levels lie from `lowest`, a multiple of 64, to below `end`. `frame` is scratch for 192 integers. */
export function countDistinctFalls(levels: Ints, length: i32, lowest: i32, end: i32, frame: Ints, window: usize): i32 {
  const words = wordsFor(end - lowest);
  const seen = changetype<Words>(frame);
  const earlier = frame.from(2 * words);
  for (let i = 0; i < 3 * words; i++) frame[i] = 0;
  let falls = 0;
  for (let first = 0; first < length; first += WINDOW) {
    const count = min(WINDOW, length - first);
    fillWindow(window, levels.from(first), count, lowest, 6);
    falls += markWindow(levels.from(first), window, count, seen);
    falls += fallsAcrossWords(seen, earlier, words) + countFalls(window, count);
  }
  return falls;
}
