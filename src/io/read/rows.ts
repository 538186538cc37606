// Builds a table from the records below a header.
import { firstNotBelow } from '../../../kernels/sorted.js';
import { DataError } from '../../../kernels/errors.js';
import { ColumnBuilder } from '../../../pipelines/data/column-builder.js';
import { type Remark, Table, checkSize } from '../../../pipelines/data/table.js';
import { counted, quote } from '../../../pipelines/wording.js';
import { unguardFormula } from '../formula-guard.js';
import type { Layout } from './layout.js';
import type { Batches, TextRecord } from './records.js';

/** What becomes of lines of bare separators. Those at the end are a spreadsheet's leftovers. */
export type EmptyRows = 'skip' | 'keep-inner' | 'keep';

export interface RowPlan {
  readonly emptyRows: EmptyRows;
  /** How much of the file has been read, if that is known. */
  share?(): number | null;
}

const SUMMARY_WORDS = [
  'grand total|totals?|sum|mean|average|median',
  'summe|gesamt(?:ergebnis|summe)?|ergebnis|mittelwert|total général|somme|moyenne|totale?|totaal',
].join('|');
/** SD is also a state, so it is a summary only after another. */
const SPREAD = /^\s*(?:sd|std\.? ?dev\.?|min|max|n)\s*$/i;
const TOTAL = new RegExp(String.raw`^\s*(?:${SUMMARY_WORDS})\s*(?:\(.*\))?\s*:?\s*$`, 'i');
/** From so many cells on, the size of the whole file is foreseen, to within this factor. */
const FORESIGHT = { cells: 2 ** 22, slack: 1.5 };

const isBlank = (cell: string): boolean => cell.trim() === '';

function raggedRow({ cells, line }: TextRecord, { names, header }: Layout, isFirstRow: boolean): DataError {
  const other = header === null ? 'first row' : `header on line ${header.line}`;
  const problem = `The row on line ${line} has ${counted(cells.length, 'cell')}, but the ${other} has ${names.length}.`;
  const remedy = isFirstRow
    ? 'Give the `separator`, or with `skip` the number of lines above the header'
    : 'Quote cells that hold the separator, and keep the separators of empty cells';
  return new DataError('ragged-row', `${problem} ${remedy}.`);
}

export class RowReader {
  /** The lines of records that did not become rows. */
  readonly skippedLines = new Set<number>();
  private readonly layout: Layout;
  private readonly plan: RowPlan;
  private readonly builders: ColumnBuilder[];
  private rows = 0;
  /** From each of these rows on, lines run ahead of rows by another number. */
  private readonly leads = { rows: [] as number[], sizes: [] as number[] };
  /** Empty rows and totals, which are rows only if another follows. */
  private held: TextRecord[] = [];
  private hasTotalAmongRows = false;
  private skippedInner = 0;

  constructor(layout: Layout, plan: RowPlan) {
    this.layout = layout;
    this.plan = plan;
    const { rows, sizes } = this.leads;
    const describePlace = (row: number): string => `line ${row + sizes[firstNotBelow(rows, row + 1) - 1]}`;
    this.builders = layout.names.map(() => new ColumnBuilder(4, describePlace, layout.rules));
  }

  async read(batches: Batches): Promise<Table> {
    const width = this.builders.length;
    for await (const batch of batches) {
      for (const record of batch) this.take(record);
      const share = this.rows * width > FORESIGHT.cells ? (this.plan.share?.() ?? 1) : 1;
      checkSize(Math.max(this.rows + this.held.length + this.skippedInner, this.rows / share / FORESIGHT.slack), width);
    }
    for (const { line } of this.held) this.skippedLines.add(line);
    const columns = this.builders.map((builder, j) => builder.finish(this.layout.names[j]));
    return new Table(columns, [...this.layout.remarks, ...this.remarks()]);
  }

  private take(record: TextRecord): void {
    const isEmpty = record.cells.every(isBlank);
    const isTotal = !this.hasTotalAmongRows && this.rows > 2 && this.isSummary(record);
    if ((isEmpty && this.plan.emptyRows !== 'keep') || isTotal) return void this.held.push(record);
    if (this.held.length > 0) this.release();
    this.hasTotalAmongRows ||= this.rows <= 2 && TOTAL.test(record.cells[0]);
    this.add(record);
  }

  private isSummary({ cells: [first] }: TextRecord): boolean {
    return (
      TOTAL.test(first) ||
      (this.held.length > 0 && SPREAD.test(first) && this.held.some(({ cells }) => TOTAL.test(cells[0])))
    );
  }

  private release(): void {
    for (const record of this.held.splice(0)) {
      const isEmpty = record.cells.every(isBlank);
      this.hasTotalAmongRows ||= !isEmpty;
      if (isEmpty && this.plan.emptyRows === 'skip') {
        this.skippedLines.add(record.line);
        this.skippedInner++;
      } else {
        this.add(record);
      }
    }
  }

  private add(record: TextRecord): void {
    const { builders, leads } = this;
    const { cells, line } = record;
    const fits =
      cells.length === builders.length ||
      (cells.length > builders.length && cells.slice(builders.length).every(isBlank));
    if (!fits) throw raggedRow(record, this.layout, this.rows === 0);
    if (leads.sizes.at(-1) !== line - this.rows) {
      leads.rows.push(this.rows);
      leads.sizes.push(line - this.rows);
    }
    for (let j = 0; j < builders.length; j++) builders[j].read(unguardFormula(cells[j]));
    this.rows++;
  }

  private *remarks(): Generator<Remark> {
    const total = this.held.find(({ cells }) => !isBlank(cells[0]));
    if (total !== undefined) {
      const last = this.held.findLast(({ cells }) => !isBlank(cells[0]))!;
      const lines = last === total ? `line ${total.line}` : `lines ${total.line} to ${last.line}`;
      const problem = `Skipped ${lines} (${quote(total.cells[0])}) as a summary of the rows above.`;
      yield { code: 'skipped-lines', message: `${problem} If it is data, change its first cell.` };
    }
    if (this.skippedInner === 0) return;
    const problem = `Skipped ${counted(this.skippedInner, 'empty row')} within the table.`;
    yield { code: 'skipped-lines', message: `${problem} \`keepEmptyRows\` keeps the others in their places.` };
  }
}
