// Concordance by comparing packed signs: one bit for each pair of rows, so the cost is quadratic in the rows.
import { MISSING } from '../ranks';
import { Ints, Words } from '../views';

/** The words in a plane of signs: each row's comparisons fill whole bytes, and the plane whole groups of 4 words. */
export function signWords(rows: i32): i32 {
  const fullBytes = (rows - 1) >> 3;
  const bytes = (fullBytes + 1) * (4 * fullBytes + ((rows - 1) & 7));
  return ((bytes + 31) >> 5) << 2;
}

/** Sets a bit of `rises` where the later row of a pair is higher, and of `untied` where both are seen and differ. */
export function packSigns(codes: Ints, rows: i32, rises: Words, untied: Words, narrow: usize): void {
  for (let row = 0; row < rows + 8; row++) store<i16>(narrow + 2 * row, row < rows ? codes[row] : MISSING);
  rises.clear(signWords(rows));
  untied.clear(signWords(rows));
  const missing = i16x8.splat(i16(MISSING));
  let byte: usize = 0;
  for (let row = 0; row < rows - 1; row++) {
    if (codes[row] == MISSING) {
      byte += (rows - row + 6) >> 3;
      continue;
    }
    const own = i16x8.splat(i16(codes[row]));
    for (let later = row + 1; later < rows; later += 8, byte++) {
      const others = v128.load(narrow + 2 * later);
      const tiedOrMissing = v128.or(i16x8.eq(others, own), i16x8.eq(others, missing));
      const masks = i8x16.bitmask(i8x16.narrow_i16x8_s(i16x8.gt_s(others, own), tiedOrMissing));
      store<u8>(changetype<usize>(rises) + byte, masks);
      store<u8>(changetype<usize>(untied) + byte, ~masks >> 8);
    }
  }
}

/** Discordant pairs of two columns without ties or holes. */
export function countDiscordant(firstRises: Words, secondRises: Words, words: i32): i64 {
  let count: u64 = 0;
  for (let word = 0; word < words; word += 4) {
    const a = firstRises.from(word);
    const b = secondRises.from(word);
    count += popcnt(a[0] ^ b[0]) + popcnt(a[1] ^ b[1]) + popcnt(a[2] ^ b[2]) + popcnt(a[3] ^ b[3]);
  }
  return count;
}

/** The same for one column against four, which loads its words once. */
export function countDiscordantOfFour(
  own: Words,
  first: Words,
  second: Words,
  third: Words,
  fourth: Words,
  words: i32,
  counts: Ints,
): void {
  let count0: u64 = 0;
  let count1: u64 = 0;
  let count2: u64 = 0;
  let count3: u64 = 0;
  for (let word = 0; word < words; word += 4) {
    const a = own.from(word);
    const a0 = a[0];
    const a1 = a[1];
    const a2 = a[2];
    const a3 = a[3];
    let b = first.from(word);
    count0 += popcnt(a0 ^ b[0]) + popcnt(a1 ^ b[1]) + popcnt(a2 ^ b[2]) + popcnt(a3 ^ b[3]);
    b = second.from(word);
    count1 += popcnt(a0 ^ b[0]) + popcnt(a1 ^ b[1]) + popcnt(a2 ^ b[2]) + popcnt(a3 ^ b[3]);
    b = third.from(word);
    count2 += popcnt(a0 ^ b[0]) + popcnt(a1 ^ b[1]) + popcnt(a2 ^ b[2]) + popcnt(a3 ^ b[3]);
    b = fourth.from(word);
    count3 += popcnt(a0 ^ b[0]) + popcnt(a1 ^ b[1]) + popcnt(a2 ^ b[2]) + popcnt(a3 ^ b[3]);
  }
  counts[0] = i32(count0);
  counts[1] = i32(count1);
  counts[2] = i32(count2);
  counts[3] = i32(count3);
}

/** Discordant pairs where only the second column has ties or holes. Its `untied` plane follows its rises. */
export function countDiscordantUntied(firstRises: Words, secondRises: Words, words: i32): i64 {
  let count: u64 = 0;
  for (let word = 0; word < words; word += 4) {
    const a = firstRises.from(word);
    const b = secondRises.from(word);
    const untied = b.from(words);
    count += popcnt((a[0] ^ b[0]) & untied[0]) + popcnt((a[1] ^ b[1]) & untied[1]);
    count += popcnt((a[2] ^ b[2]) & untied[2]) + popcnt((a[3] ^ b[3]) & untied[3]);
  }
  return count;
}

/** Discordant pairs where both columns have holes. */
export function countDiscordantShared(firstRises: Words, secondRises: Words, words: i32): i64 {
  let count: u64 = 0;
  for (let word = 0; word < words; word += 4) {
    const a = firstRises.from(word);
    const b = secondRises.from(word);
    const seenA = a.from(words);
    const seenB = b.from(words);
    count += popcnt((a[0] ^ b[0]) & seenA[0] & seenB[0]) + popcnt((a[1] ^ b[1]) & seenA[1] & seenB[1]);
    count += popcnt((a[2] ^ b[2]) & seenA[2] & seenB[2]) + popcnt((a[3] ^ b[3]) & seenA[3] & seenB[3]);
  }
  return count;
}

function wordScore(firstRises: u64, secondRises: u64, untied: u64): i64 {
  return popcnt(untied) - 2 * popcnt((firstRises ^ secondRises) & untied);
}

/** Concordant minus discordant pairs where both columns have ties or holes. */
export function scoreTiedSigns(firstRises: Words, secondRises: Words, words: i32): i64 {
  let score: i64 = 0;
  for (let word = 0; word < words; word += 4) {
    const a = firstRises.from(word);
    const b = secondRises.from(word);
    const untiedA = a.from(words);
    const untiedB = b.from(words);
    score += wordScore(a[0], b[0], untiedA[0] & untiedB[0]);
    score += wordScore(a[1], b[1], untiedA[1] & untiedB[1]);
    score += wordScore(a[2], b[2], untiedA[2] & untiedB[2]);
    score += wordScore(a[3], b[3], untiedA[3] & untiedB[3]);
  }
  return score;
}
