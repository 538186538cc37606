/** Union-find over the numbers below a size. */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = Int32Array.from({ length: size }, (_, i) => i);
  }

  root(member: number): number {
    const { parents } = this;
    let node = member;
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  }

  /** The root of `first` stays the root. */
  join(first: number, second: number): void {
    this.parents[this.root(second)] = this.root(first);
  }

  /** Ascending lists of members, from the smallest up. Numbers on their own are in none. */
  components(): Int32Array[] {
    const lists = Array.from(this.parents, (): number[] => []);
    for (const member of lists.keys()) lists[this.root(member)].push(member);
    const components = lists.filter(({ length }) => length > 1).map((members) => Int32Array.from(members));
    return components.toSorted((a, b) => a.length - b.length);
  }
}
