// Checks the entries of a spec, before any task runs, and lists their cells.
import * as v from 'valibot';
import type { Workload } from '../../kernels/auto.js';
import { DataError, OptionError } from '../../kernels/errors.js';
import { COLUMN_SCHEMAS } from '../data/column-options.js';
import { toTable } from '../data/to-table.js';
import {
  isPlainObject,
  keyOf,
  optionsWithout,
  parseOptions,
  refuseUnused,
  satisfying,
  wholeNumber,
} from '../options.js';
import { LEAST_ROWS } from '../resampling/options.js';
import { pairsOfNames } from '../simulation/recovery.js';
import { parseSimulation } from '../simulation/simulate.js';
import type { Packed } from '../tasks/dataset.js';
import { quote } from '../wording.js';
import { ANALYSES } from './analyses.js';
import {
  type Cell,
  type DataEntry,
  ENTRY_SCHEMAS,
  type Level,
  type MethodEntry,
  type Sample,
  checkPlainData,
  levelOf,
  pointingToGrid,
  unfold,
} from './spec.js';
import { type TrialOptions, packSample } from './trial.js';

/** Reads the files that an entry names. */
export type ReadFiles = (
  entry: Pick<DataEntry, 'read'> & { readonly file: string; readonly truth?: string },
) => Promise<Sample>;

interface Source extends Workload {
  readonly packed: Packed | null;
}

export interface DataCell extends Pick<TrialOptions, 'simulate' | 'rows'> {
  readonly labels: Readonly<Record<string, Level>>;
  /** One for each replicate. */
  readonly sources: readonly Source[];
}

export interface MethodCell extends Pick<TrialOptions, 'analysis' | 'method'> {
  readonly labels: Readonly<Record<string, Level>>;
  readonly squares: number;
}

const OBJECT = v.optional(satisfying<object>(isPlainObject, 'an object of options'));
const PATH = v.optional(v.string('the path of a file'));
const ROWS = { rows: v.optional(wholeNumber(LEAST_ROWS, Number.MAX_SAFE_INTEGER)) };
const DATA_SCHEMAS = {
  ...ENTRY_SCHEMAS,
  simulate: OBJECT,
  file: PATH,
  read: OBJECT,
  truth: v.unknown(),
  table: v.unknown(),
  generate: v.optional(satisfying((value) => typeof value === 'function', 'a function')),
  ...ROWS,
};
const SOURCES = ['simulate', 'file', 'table', 'generate'] as const;

/** As in "clime rule=and". */
function describe(head: string, options: object): string {
  return [head, ...Object.entries(options).map(([name, value]) => `${name}=${levelOf(value)}`)].join(' ');
}

async function toSource(sample: Sample): Promise<Source> {
  const table = await toTable(sample?.table);
  const edges = sample.edges === undefined ? null : pairsOfNames(sample.edges);
  const names = new Set(table.names);
  const stranger = edges?.flat().find((name) => !names.has(name));
  if (stranger !== undefined)
    throw new DataError(
      'unknown-column',
      `A true edge names ${quote(stranger)}, which is no column of the table. Correct it.`,
    );
  return { packed: packSample(table, edges), variables: names.size, observations: table.n };
}

async function sourcesOf(entry: DataEntry, seeds: readonly number[], readFiles: ReadFiles): Promise<Source[]> {
  if (entry.generate === undefined) {
    const { file, read, table, truth } = entry;
    const source = await toSource(
      file === undefined
        ? ({ table, edges: truth } as Sample)
        : await readFiles({ file, read, ...parseOptions({ truth: PATH }, { truth }) }),
    );
    return seeds.map(() => source);
  }
  const sources: Source[] = [];
  for (const seed of seeds) sources.push(await toSource(await entry.generate(seed)));
  return sources;
}

function refuseMisplaced(entry: DataEntry): void {
  if ('edges' in entry) throw new OptionError('bad-option', 'Name the true edges `truth`, and not `edges`.');
  const name = Object.keys(COLUMN_SCHEMAS).find((option) => option in entry);
  if (name !== undefined)
    throw new OptionError('bad-option', `\`${name}\` belongs in an entry of \`methods\`. Move it.`);
}

export async function dataCells(entry: DataEntry, seeds: readonly number[], readFiles: ReadFiles): Promise<DataCell[]> {
  refuseMisplaced(entry);
  const { name, grid } = parseOptions(DATA_SCHEMAS, entry);
  const [kind, ...others] = SOURCES.filter((source) => entry[source] !== undefined);
  if (kind === undefined || others.length > 0)
    throw new OptionError('bad-option', 'Give one of `simulate`, `file`, `table` and `generate`.');
  if (kind !== 'file') refuseUnused(entry, ['read'], 'without `file`');
  if (kind !== 'file' && kind !== 'table') refuseUnused(entry, ['truth'], `with \`${kind}\`, which knows its edges`);

  const { simulate: fixed } = entry;
  if (fixed !== undefined) {
    refuseUnused(entry, ['rows'], 'with `simulate`, which has `n`');
    const toCell = ({ varied, levels }: Cell): DataCell => {
      const simulate = { ...fixed, ...varied };
      checkPlainData(simulate);
      const { n, p, graph } = parseSimulation(simulate);
      const data = name ?? describe('graph' in grid ? 'simulated' : graph, optionsWithout(fixed, ['graph']));
      const source = { packed: null, variables: p, observations: n };
      return { labels: { data, ...levels }, simulate, rows: null, sources: seeds.map(() => source) };
    };
    return pointingToGrid(fixed, () => unfold(grid, fixed).map(toCell));
  }
  const sources = await sourcesOf(entry, seeds, readFiles);
  const given = optionsWithout({ rows: entry.rows }, []);
  return unfold(grid, given).map(({ varied, levels }) => {
    const { rows = null } = parseOptions(ROWS, { ...given, ...varied });
    const short = sources.find(({ observations }) => observations < (rows ?? 0));
    if (short)
      throw new OptionError('too-few-rows', `\`rows\` is ${rows}, and the table has ${short.observations}. Lower it.`);
    return { labels: { data: name ?? describe(entry.file ?? kind, given), ...levels }, simulate: null, rows, sources };
  });
}

export async function methodCells(entry: MethodEntry): Promise<MethodCell[]> {
  const schemas = { ...ENTRY_SCHEMAS, analysis: v.optional(keyOf(ANALYSES), 'graph') };
  const { name, grid, analysis } = parseOptions(schemas, {
    name: entry.name,
    grid: entry.grid,
    analysis: entry.analysis,
  });
  const fixed = optionsWithout(entry, Object.keys(schemas));
  const cells: MethodCell[] = [];
  for (const {
    varied,
    levels: { method: varying, ...levels },
  } of unfold(grid, fixed)) {
    const method = { ...fixed, ...varied };
    checkPlainData(method);
    const squares = await pointingToGrid(fixed, () => ANALYSES[analysis].check(method));
    const head = analysis === 'graph' ? (method.method ?? 'glasso') : [analysis, method.method].join(' ').trim();
    const label =
      name === undefined ? describe(String(head), optionsWithout(fixed, ['method'])) : [name, varying].join(' ').trim();
    cells.push({ labels: { method: label, ...levels }, analysis, method, squares });
  }
  return cells;
}
