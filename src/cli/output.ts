// Where a result goes, and in which form.
import { fstatSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { OptionError } from '../../kernels/errors.js';
import type { Reported } from '../../pipelines/job.js';
import { type Row, delimitedText, jsonText } from '../io/formats.js';
import { checkWritable, writeFileAtomically, writeToStream } from '../io/write-text.js';
import { forTerminal } from './terminal-text.js';

export interface OutputFlags {
  readonly json?: boolean;
  readonly out?: string;
  readonly quiet?: boolean;
  readonly formulaGuard?: boolean;
}

/** Something that can be written to a file. */
export interface Content {
  document(): object;
  /** With the header first. */
  rows(): Iterable<Row>;
}

export interface Presentation extends Content {
  /** What a person sees when no other form is asked for. */
  summary(): Iterable<string>;
}

const FORMATS = new Map<string | undefined, (content: Content) => Iterable<string>>([
  ['csv', (content) => delimitedText(content.rows(), ',')],
  ['tsv', (content) => delimitedText(content.rows(), '\t')],
  ['json', (content) => jsonText(content.document())],
]);

export function extensionOf(path: string): string | undefined {
  return /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1];
}

function formatOf(path: string): (content: Content) => Iterable<string> {
  const format = FORMATS.get(extensionOf(path));
  if (format !== undefined) return format;
  throw new OptionError('unknown-format', `Cannot tell what to write to ${path}. End its name in .csv, .tsv or .json.`);
}

async function identify(path: string): Promise<string> {
  const file = path === '-' ? fstatSync(0) : await stat(path).catch(() => null);
  return file === null ? resolve(path) : `${file.dev} ${file.ino}`;
}

/** Refuses, before any work is done, the outputs that could not be written or would replace another file in use. */
export async function checkOutputs(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[] = [],
  modelOutput?: string,
): Promise<void> {
  const inUse = new Set(await Promise.all(inputs.filter((path) => path !== undefined).map(identify)));
  for (const path of [...outputs, modelOutput].filter((output) => output !== undefined)) {
    if (path !== modelOutput) formatOf(path);
    await checkWritable(path);
    const identity = await identify(path);
    if (inUse.has(identity))
      throw new OptionError('file-in-use', `${path} is already an input or an output. Choose another name.`);
    inUse.add(identity);
  }
}

export async function writeContent(path: string | undefined, content: Content): Promise<void> {
  if (path !== undefined) await writeFileAtomically(path, formatOf(path)(content));
}

export function showWarnings(warnings: Reported['warnings'], { quiet }: OutputFlags): void {
  if (!quiet) for (const { message } of warnings) process.stderr.write(`warning: ${forTerminal(message)}\n`);
}

export async function present(
  { warnings }: Pick<Reported, 'warnings'>,
  presentation: Presentation,
  { json, out, quiet }: OutputFlags,
): Promise<void> {
  showWarnings(warnings, { quiet });
  await writeContent(out, presentation);
  if (json) await writeToStream(process.stdout, jsonText(presentation.document()));
  else if (out === undefined) await writeToStream(process.stdout, presentation.summary());
}

export function asLines(lines: readonly string[]): string[] {
  return lines.map((line) => `${line}\n`);
}

/** A header of `fields`, then a row for each record. */
export function recordRows<Field extends string>(
  records: readonly Record<Field, Row[number]>[],
  fields: readonly Field[],
): Row[] {
  return [fields, ...records.map((record) => fields.map((field) => record[field]))];
}
