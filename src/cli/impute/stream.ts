// `sklar impute --stream`: a filter that writes each row as soon as it has read it.
import * as v from 'valibot';
import { OptionError } from '../../../kernels/errors.js';
import { MOST_ROWS } from '../../../pipelines/data/table.js';
import type { FilledTable } from '../../../pipelines/imputation/filled-table.js';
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
import { isJsonPath, readingFrom, tableFromRecords } from '../../io/read-table.js';
import { type TextRecord, readRecords } from '../../io/records.js';
import { type Spellings, filledText } from '../../io/source-table.js';
import { writeFileAtomically, writeToStream } from '../../io/write-text.js';
import { checkOutputs, showWarnings } from '../output.js';
import { COLUMNS, type ImputeFlags, RUN, STREAM, layoutFor, pick } from './flags.js';

const MOST_WARNINGS = 100;

async function readStream(path: string): Promise<StreamImputer> {
  const model = await readModel(path);
  if (model.kind === 'stream-imputer') return model;
  throw new OptionError(
    'wrong-model',
    `${path} was not saved from a stream. Leave out \`stream\`, or give another model.`,
  );
}

/** The rows as they come, each time under the header. The first part has exactly `startRows`, unless that is 0. */
async function* inParts(batches: AsyncIterable<TextRecord[]>, startRows: number): AsyncGenerator<TextRecord[]> {
  let waiting: TextRecord[] = [];
  let isStarted = false;
  for await (const batch of batches) {
    waiting = waiting.concat(batch);
    while (waiting.length > Math.max(1, isStarted ? 1 : startRows)) {
      const count = isStarted || startRows === 0 ? waiting.length - 1 : startRows;
      yield [waiting[0], ...waiting.splice(1, count)];
      isStarted = true;
    }
  }
  if (!isStarted) yield waiting;
}

class Filter {
  stream: StreamImputer | null;
  readonly changes: ChangeTest[] = [];
  /** The first of each kind, since a stream may never end. */
  readonly warnings = new Map<string, Warning>();
  private readonly flags: ImputeFlags;

  constructor(flags: ImputeFlags, saved: StreamImputer | null) {
    this.flags = flags;
    this.stream = saved;
  }

  async *filter(parts: AsyncIterable<TextRecord[]>): AsyncGenerator<string> {
    const spellings: Spellings = [];
    let hasHeader = true;
    for await (const records of parts) {
      const table = await tableFromRecords([records]);
      const filled = await this.fill(table);
      this.note(filled.warnings);
      const layout = { ...layoutFor(this.flags.out, this.flags), hasHeader };
      yield* filledText({ table, records: () => [records] }, filled, layout, spellings);
      hasHeader = false;
    }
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
  const { out, save, model, separator } = flags;
  if (isJsonPath(file))
    throw new OptionError('unknown-format', 'A stream must be CSV or TSV. Leave out `stream` for JSON.');
  const schema = v.optional(wholeNumber(3, MOST_ROWS), DEFAULT_WINDOW);
  const { startRows } = parseOptions({ startRows: schema }, pick(flags, ['startRows']));
  // A stream may be saved over the state that it resumed from.
  await checkOutputs([out], [file, save === model ? undefined : model], save);
  const filter = new Filter(flags, model === undefined ? null : await readStream(model));
  await readingFrom(file === '-' ? process.stdin : file, { separator }, (chunks) => {
    const text = filter.filter(
      inParts(readRecords(chunks, separator, { keepsText: true }), model === undefined ? startRows : 0),
    );
    return out === undefined ? writeToStream(process.stdout, text) : writeFileAtomically(out, text);
  });
  const { stream, changes, warnings } = filter;
  if (save !== undefined) await writeModel(save, stream!);
  if (flags.json)
    await writeToStream(
      process.stdout,
      jsonText({ ...stream, n: stream!.n, changes, warnings: [...warnings.values()] }),
    );
}
