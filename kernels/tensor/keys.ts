// Two float64 values can round to one float32, so devices rank 64-bit keys that keep the order.

export const HOLE_KEY = 0xffffffff;
const SIGN_BIT = 0x80000000;

const value = new Float64Array(1);
const words = new Uint32Array(value.buffer);

/** A low and a high word for each cell. Holes come last. */
export function orderKeys(rows: readonly Float64Array[]): Uint32Array {
  const keys = new Uint32Array(2 * rows.length * rows[0].length).fill(HOLE_KEY);
  let place = 0;
  for (const row of rows) {
    for (let i = 0; i < row.length; i++, place += 2) {
      if (Number.isNaN(row[i])) continue;
      // Adding 0 turns -0 into 0.
      value[0] = row[i] + 0;
      keys[place] = row[i] < 0 ? ~words[0] : words[0];
      keys[place + 1] = row[i] < 0 ? ~words[1] : words[1] | SIGN_BIT;
    }
  }
  return keys;
}
