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

  join(first: number, second: number): void {
    this.parents[this.root(second)] = this.root(first);
  }
}
