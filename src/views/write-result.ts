import { fileURLToPath } from 'node:url';
import * as v from 'valibot';
import { OptionError } from '../../kernels/errors.js';
import { parseOptions } from '../../pipelines/options.js';
import { formatOf, writeContent } from '../io/write-content.js';
import { writeFileAtomically } from '../io/write-text.js';
import { Figure } from './figure.js';
import { viewOf } from './view-of.js';

export interface WriteOptions {
  /** In CSV and TSV, put an apostrophe before text that a spreadsheet would run. Default true. */
  readonly formulaGuard?: boolean;
}

/**
 * Writes a result, a figure or any data, whole or not at all. The end of the name gives the format: .csv, .tsv, .json or
 * .svg; for a graph also .graphml, .dot or .graphology.json; for a report .html.
 *
 * @example
 * await writeResult('network.svg', graph);
 */
export async function writeResult(path: string | URL, result: object, options?: WriteOptions): Promise<void> {
  const { formulaGuard } = parseOptions({ formulaGuard: v.optional(v.boolean('true or false'), true) }, options);
  const name = path instanceof URL ? fileURLToPath(path) : path;
  if (typeof name !== 'string')
    throw new OptionError('bad-option', 'writeResult takes the path first, and then the result.');
  if (typeof result === 'string')
    throw new OptionError('bad-result', 'writeResult takes the figure or the report itself, and not its text.');
  if (!(result instanceof Figure)) return writeContent(name, await viewOf(result), formulaGuard);
  formatOf(name, ['svg']);
  return writeFileAtomically(name, [result.svg, '\n']);
}
