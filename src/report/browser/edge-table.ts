import type { PageEdge } from '../page-data.js';
import { find, findAll } from './dom.js';

const ROWS_AT_ONCE = 200;
const NAME_COLUMNS = 2;

export class EdgeTable {
  private readonly names: readonly string[];
  private edges: readonly PageEdge[] = [];
  private shown = ROWS_AT_ONCE;
  /** Null keeps the strongest first. */
  private order: { column: number; sign: number } | null = null;

  constructor(names: readonly string[]) {
    this.names = names;
    findAll('#edges th').forEach((heading, column) => heading.addEventListener('click', () => this.sortBy(column)));
    find('#more').addEventListener('click', () => {
      this.shown *= 4;
      this.render();
    });
  }

  show(edges: readonly PageEdge[]): void {
    this.edges = edges;
    this.shown = ROWS_AT_ONCE;
    this.render();
  }

  /** Names start from A and numbers from the top. A second click turns that, and a third undoes it. */
  private sortBy(column: number): void {
    const first = column < NAME_COLUMNS ? 1 : -1;
    const sign = this.order?.column === column ? this.order.sign : 0;
    this.order = sign === -first ? null : { column, sign: sign === 0 ? first : -first };
    this.render();
  }

  private sorted(): readonly PageEdge[] {
    if (this.order === null) return this.edges;
    const { column, sign } = this.order;
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    return this.edges.toSorted(
      (a, b) =>
        sign * (column < NAME_COLUMNS ? compare(this.names[a[column]], this.names[b[column]]) : a[column] - b[column]),
    );
  }

  private render(): void {
    const { order, edges, shown } = this;
    findAll('#edges th').forEach((heading, column) => {
      heading.ariaSort = order?.column !== column ? null : order.sign > 0 ? 'ascending' : 'descending';
    });
    const body = find<HTMLTableSectionElement>('#edges tbody');
    body.replaceChildren();
    for (const edge of this.sorted().slice(0, shown)) {
      const row = body.insertRow();
      edge.forEach(
        (value, column) =>
          (row.insertCell().textContent = column < NAME_COLUMNS ? this.names[value] : value.toFixed(3)),
      );
    }
    find('#more').hidden = shown >= edges.length;
    find('#more').textContent = `Show more (${shown} of ${edges.length})`;
  }
}
