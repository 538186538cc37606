// Concordance in n log n. The rows pass in the order of one column, and a tree over the levels of the other tells
// how many earlier rows lie below a level minus how many lie above it.
//
// A node is 32 bytes: 16 counters of 16 bits, or for long tables 8 of 32 bits. Counter d holds the earlier rows under
// the node's children before d, minus those after d. Adding a row is two vector additions for each tier of the tree.
// Counters are numbered as in a heap: dropping the last digit of a counter's number gives its parent.
import { MISSING, RankedColumn } from '../ranks';

const NODE_BYTES = 32;
const MOST_NARROW_ROWS = 32767;
/** The scratch starts with 31 counters, -1 ... -1, 0, 1 ... 1; a node's increments are a window into them. */
const TREE_OFFSET = 128;

function digitBits<Counter>(): i32 {
  return sizeof<Counter>() == 2 ? 4 : 3;
}

function tiersOf<Counter>(levels: i32): i32 {
  return (31 - clz(max(levels - 1, 1))) / digitBits<Counter>() + 1;
}

export function sweepTiers(levels: i32, rows: i32): i32 {
  return rows <= MOST_NARROW_ROWS ? tiersOf<i16>(levels) : tiersOf<i32>(levels);
}

export function sweepScratchBytes(levels: i32, rows: i32): i32 {
  const bits = rows <= MOST_NARROW_ROWS ? digitBits<i16>() : digitBits<i32>();
  const leaves = 2 ** (bits * sweepTiers(levels, rows));
  return TREE_OFFSET + 4 * (leaves + levels) + NODE_BYTES;
}

function read<Counter>(scratch: usize, counter: i32): i32 {
  return i32(load<Counter>(scratch + usize(counter) * sizeof<Counter>(), TREE_OFFSET));
}

function add<Counter>(scratch: usize, counter: i32): void {
  const offset = usize(counter) * sizeof<Counter>();
  const node = scratch + (offset & ~(NODE_BYTES - 1));
  const increments = scratch + (~offset & (NODE_BYTES - sizeof<Counter>()));
  v128.store(node, v128.add<Counter>(v128.load(node, TREE_OFFSET), v128.load(increments)), TREE_OFFSET);
  v128.store(node, v128.add<Counter>(v128.load(node, TREE_OFFSET + 16), v128.load(increments, 16)), TREE_OFFSET + 16);
}

function reset<Counter>(scratch: usize, levels: i32, firstLeaf: i32): void {
  const width = 1 << digitBits<Counter>();
  for (let i = 0; i < 2 * width - 1; i++) {
    store<Counter>(scratch + i * sizeof<Counter>(), i32(i >= width) - i32(i < width - 1));
  }
  for (let first = firstLeaf, last = levels - 1; first > 1; first >>= digitBits<Counter>()) {
    last >>= digitBits<Counter>();
    memory.fill(scratch + TREE_OFFSET + first * sizeof<Counter>(), 0, (last + 1) * NODE_BYTES);
  }
}

function sweep<Counter>(outer: RankedColumn, inner: RankedColumn, scratch: usize): i64 {
  const leafBits = digitBits<Counter>() * tiersOf<Counter>(inner.levels);
  const firstLeaf = 1 << leafBits;
  reset<Counter>(scratch, inner.levels, firstLeaf);
  const codes = inner.codes;
  let order = outer.order;
  let score: i64 = 0;
  for (let counts = outer.counts, end = counts.from(outer.levels); counts != end; counts = counts.from(1)) {
    const tied = counts[0];
    if (tied == 1) {
      const code = codes[order[0]];
      if (code != MISSING) {
        for (let counter = firstLeaf + code; counter > 1; counter >>= digitBits<Counter>()) {
          score += read<Counter>(scratch, counter);
          add<Counter>(scratch, counter);
        }
      }
    } else {
      // Rows tied in the outer column must not see each other: read for all of them before adding any.
      for (let i = 0; i < tied; i++) {
        const code = codes[order[i]];
        if (code == MISSING) continue;
        for (let counter = firstLeaf + code; counter > 1; counter >>= digitBits<Counter>()) {
          score += read<Counter>(scratch, counter);
        }
      }
      for (let i = 0; i < tied; i++) {
        const code = codes[order[i]];
        if (code == MISSING) continue;
        for (let counter = firstLeaf + code; counter > 1; counter >>= digitBits<Counter>())
          add<Counter>(scratch, counter);
      }
    }
    order = order.from(tied);
  }
  return score;
}

/** Concordant minus discordant pairs. The column with fewer levels makes the better `inner`. */
export function scoreSweep(outer: RankedColumn, inner: RankedColumn, rows: i32, scratch: usize): i64 {
  return rows <= MOST_NARROW_ROWS ? sweep<i16>(outer, inner, scratch) : sweep<i32>(outer, inner, scratch);
}
