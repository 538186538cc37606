// Covers all pairs of a wide table with square tiles, so that every device can use the kernels it has. The columns form
// q^2 blocks, which are the points of an affine plane of prime order q. Each line is a tile, and two points lie on exactly
// one line. Only the pairs within a block come up again, which adds 1 / q to the work.

export interface Tile {
  /** The positions of its columns, ascending. */
  readonly members: Int32Array;
  /** Whether a pair of its columns counts in this tile, and not in another. */
  owns(first: number, second: number): boolean;
}

function isPrime(number: number): boolean {
  for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) return false;
  return true;
}

/** Tiles of about `width` columns at most. Successive ones overlap, so that long chains of pairs show early. */
export function coverPairs(size: number, width: number): { count: number; tiles: Iterable<Tile> } {
  if (size <= width) return { count: 1, tiles: [{ members: new Int32Array(size).map((_, j) => j), owns: () => true }] };
  let order = Math.ceil(size / width);
  while (!isPrime(order)) order++;
  const blockOf = (column: number): number => Math.floor((column * order ** 2) / size);
  const startOf = (block: number): number => Math.ceil((block * size) / order ** 2);

  function membersOf(blockAt: (step: number) => number): Int32Array {
    const members: number[] = [];
    for (let step = 0; step < order; step++)
      for (let column = startOf(blockAt(step)); column < startOf(blockAt(step) + 1); column++) members.push(column);
    return Int32Array.from(members);
  }
  function* tiles(): Generator<Tile> {
    for (let intercept = 0; intercept < order; intercept++) {
      yield { members: membersOf((y) => intercept * order + y), owns: () => true };
      for (let slope = 0; slope < order; slope++) {
        const members = membersOf((x) => x * order + ((slope * x + intercept) % order));
        yield { members, owns: (first, second) => blockOf(first) !== blockOf(second) };
      }
    }
  }
  return { count: order * (order + 1), tiles: tiles() };
}
