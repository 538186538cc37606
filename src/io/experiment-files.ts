// An experiment's spec, and the files that it names.
import { resolve } from 'node:path';
import { DataError } from '../../kernels/errors.js';
import type { ReadFiles } from '../../pipelines/experiment/cells.js';
import { type ExperimentSpec, type Sample, within } from '../../pipelines/experiment/spec.js';
import { parseOptions } from '../../pipelines/options.js';
import { type Source, withInput } from './read/input.js';
import { wholeText } from './read/json.js';
import { READ_SCHEMAS } from './read/options.js';
import { readTable } from './read/read-table.js';

export async function readSpec(source: Source): Promise<ExperimentSpec> {
  const text = await withInput(source, parseOptions(READ_SCHEMAS), (input) =>
    wholeText(input, 'Give the spec, and not a table.'),
  );
  try {
    return JSON.parse(text) as ExperimentSpec;
  } catch (error) {
    const { message } = error as Error;
    const position = /position (\d+)/.exec(message)?.[1];
    const place = position === undefined ? '' : ` in line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new DataError('bad-json', `The spec is not valid JSON${place}: ${message}. Correct it.`);
  }
}

/** The files that a spec would read, whether or not it is valid. */
export function filesOf(spec: ExperimentSpec | null, folder: string): string[] {
  const named = Array.isArray(spec?.data) ? spec.data.flatMap((entry) => [entry?.file, entry?.truth]) : [];
  return named.filter((path) => typeof path === 'string').map((path) => resolve(folder, path));
}

export async function readSample(
  { file, read, truth }: Parameters<ReadFiles>[0],
  folder: string,
  signal?: AbortSignal,
): Promise<Sample> {
  const table = await readTable(resolve(folder, file), { ...read, signal });
  if (truth === undefined) return { table };
  const edges = await within(truth, () => readTable(resolve(folder, truth), { header: true, keepCase: true, signal }));
  const [sources, targets] = ['source', 'target'].map((heading) => {
    const name = edges.names.find((own) => own.toLowerCase() === heading);
    if (name === undefined)
      throw new DataError('bad-data', `${truth} must list the true edges, under the headings source and target.`);
    const cells = edges.column(name);
    if (cells.includes(null))
      throw new DataError('bad-data', `Edge ${cells.indexOf(null) + 1} of ${truth} has no ${heading}. Give it one.`);
    return cells.map(String);
  });
  return { table, edges: sources.map((source, row) => [source, targets[row]]) };
}
