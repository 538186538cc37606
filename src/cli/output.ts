// Where a result goes, and in which form.
import { fstatSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { OptionError } from '../../kernels/errors.js';
import type { Reported } from '../../pipelines/job.js';
import { delimitedText, jsonText } from '../io/formats.js';
import { type Format, formatOf, writeContent } from '../io/write-content.js';
import { checkWritable, writeToStream } from '../io/write-text.js';
import type { Content, View } from '../views/view.js';
import { forTerminal } from './terminal-text.js';

export interface OutputFlags {
  readonly json?: boolean;
  readonly out?: readonly string[];
  readonly quiet?: boolean;
  readonly formulaGuard?: boolean;
}

export const TABULAR: readonly Format[] = ['csv', 'tsv', 'json'];
export const PLOTTED: readonly Format[] = [...TABULAR, 'svg'];
export const GRAPHS: readonly Format[] = [...PLOTTED, 'graphml', 'dot', 'gv', 'graphology.json'];

/** The paths that were given. It refuses one whose name asks for another format. */
export function inFormats(formats: readonly Format[], ...given: (string | readonly string[] | undefined)[]): string[] {
  const paths = given.flat().filter((path) => path !== undefined);
  for (const path of paths) formatOf(path, formats);
  return paths;
}

async function identify(path: string): Promise<string> {
  const file = path === '-' ? fstatSync(0) : await stat(path).catch(() => null);
  return file === null ? resolve(path) : `${file.dev} ${file.ino}`;
}

/** Refuses, before any work is done, the outputs that could not be written or would replace another file in use. */
export async function checkOutputs(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[] = [],
): Promise<void> {
  const inUse = new Set(await Promise.all(inputs.filter((path) => path !== undefined).map(identify)));
  for (const path of outputs.filter((output) => output !== undefined)) {
    await checkWritable(path);
    const identity = await identify(path);
    if (inUse.has(identity))
      throw new OptionError('file-in-use', `${path} is already an input or an output. Choose another name.`);
    inUse.add(identity);
  }
}

export async function writeIfNamed(
  path: string | undefined,
  content: Content,
  { formulaGuard }: Pick<OutputFlags, 'formulaGuard'>,
): Promise<void> {
  if (path !== undefined) await writeContent(path, content, formulaGuard);
}

export function showWarnings(warnings: Reported['warnings'], { quiet }: Pick<OutputFlags, 'quiet'>): void {
  if (!quiet) for (const { message } of warnings) process.stderr.write(`warning: ${forTerminal(message)}\n`);
}

/** `shown` is what a person sees when no other form is asked for. */
export async function present(
  { warnings }: Pick<Reported, 'warnings'>,
  content: Content,
  shown: () => Iterable<string>,
  flags: OutputFlags,
): Promise<void> {
  showWarnings(warnings, flags);
  for (const path of flags.out ?? []) await writeIfNamed(path, content, flags);
  if (flags.json) await writeToStream(process.stdout, jsonText(content.document()));
  else if (flags.out === undefined) await writeToStream(process.stdout, shown());
}

export function presentView(result: Pick<Reported, 'warnings'>, view: View, flags: OutputFlags): Promise<void> {
  return present(result, view, () => asLines(view.summary('--out FILE.csv')), flags);
}

/** For results that are tables, and go to standard output as CSV. */
export function presentRows(result: Pick<Reported, 'warnings'>, content: Content, flags: OutputFlags): Promise<void> {
  return present(result, content, () => delimitedText(content.rows(), ',', flags.formulaGuard), flags);
}

export function asLines(lines: readonly string[]): string[] {
  return lines.map((line) => `${line}\n`);
}
