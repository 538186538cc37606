// `sklar impute --stream`: a filter that writes each row as soon as it has read it.
import * as v from 'valibot';
import { DataError, OptionError } from '../../../kernels/errors.js';
import { MOST_ROWS, type Table } from '../../../pipelines/data/table.js';
import { type FilledTable, countFilled } from '../../../pipelines/imputation/filled-table.js';
import type { ChangeTest } from '../../../pipelines/imputation/stream/changes.js';
import {
  DEFAULT_WINDOW,
  type StreamImputer,
  fitStreamImputer,
} from '../../../pipelines/imputation/stream/stream-imputer.js';
import type { Warning } from '../../../pipelines/job.js';
import { parseOptions, wholeNumber } from '../../../pipelines/options.js';
import { rounded } from '../../../pipelines/wording.js';
import { jsonText } from '../../io/formats.js';
import { readModel, writeModel } from '../../io/model-files.js';
import { type Spellings, filledText } from '../../io/filled-text.js';
import { withInput } from '../../io/read/input.js';
import { type Layout, openRecords } from '../../io/read/layout.js';
import { READ_SCHEMAS } from '../../io/read/options.js';
import { formatOf, refuseIdleOptions } from '../../io/read/read-table.js';
import { type TextRecord, readRecords } from '../../io/read/records.js';
import { RowReader } from '../../io/read/rows.js';
import { textChunks } from '../../io/read/text-stream.js';
import { readOptions, sourceOf } from '../analyse.js';
import { writeFileAtomically, writeToStream } from '../../io/write-text.js';
import { inParts, untilStopped } from './parts.js';
import { checkOutputs, showWarnings } from '../output.js';
import { COLUMNS, type ImputeFlags, RUN, STREAM, formFor, pick } from './flags.js';

const MOST_WARNINGS = 100;
/** The lines that show a stream's form. It cannot wait for as many as a file offers. */
const LOOKAHEAD = { withSeparator: 2, without: 10 };

async function readStream(path: string): Promise<StreamImputer> {
  const model = await readModel(path);
  if (model.kind === 'stream-imputer') return model;
  throw new OptionError(
    'wrong-model',
    `${path} was not saved from a stream. Leave out \`stream\`, or give another model.`,
  );
}

class Filter {
  stream: StreamImputer | null;
  readonly changes: ChangeTest[] = [];
  /** The first of each kind, since a stream may never end. */
  readonly warnings = new Map<string, Warning>();
  filled = 0;
  readonly unfilled = new Map<string, number>();
  private readonly flags: ImputeFlags;
  private readonly spellings: Spellings = [];
  private needsHeader = true;

  constructor(flags: ImputeFlags, saved: StreamImputer | null) {
    this.flags = flags;
    this.stream = saved;
  }

  async *filter(layout: Layout, parts: AsyncIterable<TextRecord[]>): AsyncGenerator<string> {
    for await (const records of parts) yield* this.filterPart(layout, records);
  }

  /** A part with a bad line is halved, so that the rows before that line still come out. */
  private async *filterPart(layout: Layout, records: TextRecord[]): AsyncGenerator<string> {
    const reader = new RowReader(layout, { emptyRows: 'keep' });
    let table: Table;
    let filled: FilledTable;
    try {
      table = await reader.read([records]);
      filled = await this.fill(table);
    } catch (error) {
      if (!(error instanceof DataError) || this.stream === null || records.length <= 1) throw error;
      const middle = Math.ceil(records.length / 2);
      yield* this.filterPart(layout, records.slice(0, middle));
      return yield* this.filterPart(layout, records.slice(middle));
    }
    this.note(filled.warnings);
    this.filled += countFilled(table, filled);
    for (const { column, rows } of filled.unfilled)
      this.unfilled.set(column, (this.unfilled.get(column) ?? 0) + rows.length);
    const form = { ...formFor(this.flags.out, this.flags), hasTop: this.needsHeader };
    this.needsHeader = false;
    const text = { layout, body: () => [records], skippedLines: reader.skippedLines, needsMark: false };
    yield* filledText({ table, text }, filled, form, this.spellings);
  }

  private async fill(table: object): Promise<FilledTable> {
    const { flags } = this;
    if (this.stream === null) {
      this.stream = await fitStreamImputer(table, pick(flags, [...RUN, ...COLUMNS, ...STREAM, 'batchSize']));
      this.note(this.stream.warnings);
      return this.stream.transform(table, pick(flags, RUN));
    }
    const filled = await this.stream.push(table, pick(flags, RUN));
    for (const test of filled.tests.filter(({ isChange }) => isChange)) {
      this.changes.push(test);
      process.stderr.write(
        `change: the dependence changed in the batch up to row ${test.rows} (p = ${rounded(test.pValue)})\n`,
      );
    }
    return filled;
  }

  private note(warnings: readonly Warning[]): void {
    for (const warning of warnings) {
      const kind = JSON.stringify([warning.code, warning.columns]);
      if (this.warnings.has(kind) || this.warnings.size >= MOST_WARNINGS) continue;
      this.warnings.set(kind, warning);
      showWarnings([warning], this.flags);
    }
  }
}

export async function imputeStream(file: string, flags: ImputeFlags): Promise<void> {
  const { out, save, model } = flags;
  const settings = parseOptions(READ_SCHEMAS, readOptions(flags));
  const schema = v.optional(wholeNumber(3, MOST_ROWS), DEFAULT_WINDOW);
  const { startRows } = parseOptions({ startRows: schema }, pick(flags, ['startRows']));
  // A stream may be saved over the state that it resumed from.
  await checkOutputs([out, save], [file, save === model ? undefined : model]);
  const filter = new Filter(flags, model === undefined ? null : await readStream(model));
  await withInput(sourceOf(file), settings, async (input) => {
    if (formatOf(input) !== 'delimited')
      throw new OptionError('unknown-format', 'A stream must be CSV or TSV. Leave out `stream` for other formats.');
    refuseIdleOptions('delimited', settings);
    const lookahead = settings.separator === undefined ? LOOKAHEAD.without : LOOKAHEAD.withSeparator;
    const records = readRecords(textChunks(input, settings.encoding), { ...settings, lookahead, keepsText: true });
    const { layout, body } = await openRecords(records, settings);
    const parts = inParts(file === '-' ? untilStopped(body) : body, model === undefined ? startRows : 0);
    const text = filter.filter({ ...layout, remarks: [...input.remarks, ...layout.remarks] }, parts);
    return out === undefined ? writeToStream(process.stdout, text) : writeFileAtomically(out, text);
  });
  const { stream, changes, warnings, filled } = filter;
  const unfilled = Array.from(filter.unfilled, ([column, count]) => ({ column, count }));
  if (save !== undefined) await writeModel(save, stream!);
  if (flags.json)
    await writeToStream(
      process.stdout,
      jsonText({ ...stream, n: stream!.n, filled, unfilled, changes, warnings: [...warnings.values()] }),
    );
}
