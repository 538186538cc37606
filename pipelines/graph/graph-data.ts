// What a graph is fitted to: typed columns or a given matrix, or some of their rows.
import { OptionError } from '../../kernels/errors.js';
import { pointwiseOf } from '../correlation/estimators.js';
import { warnOfDoubtfulColumns } from '../data/doubts.js';
import { type Source, toSource } from '../data/source.js';
import { toTable } from '../data/to-table.js';
import { type ColumnSummary, type Variables, prepareVariables, variablesOnRows } from '../data/variables.js';
import { type Job, type Outline, silenced } from '../job.js';
import type { Estimator } from './estimator.js';
import { type Evidence, evidenceFromMatrix, evidenceFromRows } from './evidence.js';
import type { GraphSettings } from './graph-options.js';
import { type Groups, readGroups } from './groups.js';

/** A column of a graph. From a matrix, only its name is known. */
export type GraphColumn = {
  readonly [Field in keyof ColumnSummary]: Field extends 'name' ? string : ColumnSummary[Field] | null;
};

export interface GraphRows extends Variables {
  /** Null without the `group` option. */
  readonly groups: Groups | null;
  /** The columns that do not vary on these rows. */
  readonly constant: readonly string[];
  /** The same columns, with their types held, on some of the rows. Nothing warns about them. */
  pick(rows: Int32Array): Promise<GraphData>;
}

export interface GraphData {
  readonly n: number;
  readonly columns: readonly GraphColumn[];
  readonly names: readonly string[];
  /** Null when there is only a matrix. */
  readonly rows: GraphRows | null;
  /** The repaired correlations, or the pointwise ones on the host. Call one of them once: it releases the ranks. */
  evidence(): Promise<Evidence>;
  pointwise(): Promise<Float64Array>;
}

/** `purpose` is the subject of "... needs the rows of data". */
export function rowsFor({ rows }: GraphData, purpose: string, remedy = 'Give the table'): GraphRows {
  if (rows !== null) return rows;
  throw new OptionError('needs-rows', `${purpose} needs the rows of data, and \`matrix\` has none. ${remedy}.`);
}

/** Nothing warns about the rows that are picked. */
export async function dataOnRows(
  job: Job,
  { groups, ...variables }: Pick<GraphRows, 'columns' | 'cells' | 'origins' | 'groups'>,
  settings: GraphSettings,
  rows: Int32Array,
): Promise<GraphData> {
  const quiet = silenced(job);
  const theirGroups = groups && { ...groups, codes: rows.map((row) => groups.codes[row]) };
  return dataOf(quiet, await variablesOnRows(quiet, variables, rows), theirGroups, settings);
}

function dataOf(job: Job, variables: Variables, groups: Groups | null, settings: GraphSettings): GraphData {
  const { columns, cells, ranks, origins } = variables;
  const names = columns.map(({ name }) => name);
  const pick = (rows: Int32Array): Promise<GraphData> =>
    dataOnRows(job, { columns, cells, origins, groups }, settings, rows);
  return {
    n: cells.n,
    columns,
    names,
    rows: { ...variables, groups, constant: names.filter((_, j) => ranks.tallies[j].length < 2), pick },
    evidence: () => evidenceFromRows(job, variables, settings),
    pointwise: () => pointwiseOf(job, variables, settings),
  };
}

async function openRows(
  job: Job,
  source: Source,
  settings: GraphSettings,
  { input }: Estimator,
  squares: number,
): Promise<GraphData> {
  const { group, drop = [] } = settings;
  const groups = group === undefined ? null : readGroups((await source.open(job)).table, group);
  const choice = { ...settings, drop: group === undefined ? drop : [...drop, group] };
  const variables = await prepareVariables(job, source, choice, squares, { admitsNominal: input === 'categories' });
  warnOfDoubtfulColumns(job, variables);
  return dataOf(job, variables, groups, settings);
}

/** Reads the data, which is a matrix if `n` is given. `squares` is the number of matrices of all pairs that a job holds. */
export async function readGraphData(
  data: unknown,
  settings: GraphSettings,
  estimator: Estimator,
): Promise<{ outline: Outline; open(job: Job, squares: number): Promise<GraphData> }> {
  const { n } = settings;
  if (n === undefined) {
    const source = await toSource(settings.group === undefined ? data : await toTable(data, settings.signal), settings);
    return { outline: source.outline, open: (job, squares) => openRows(job, source, settings, estimator, squares) };
  }
  const table = await toTable(data, settings.signal);
  return {
    outline: { workload: { variables: settings.columns?.length ?? table.n, observations: 0 } },
    async open(job, squares) {
      const evidence = await evidenceFromMatrix(job, table, { ...settings, n }, squares);
      const { columns, matrix } = evidence;
      const names = columns.map(({ name }) => name);
      return {
        n,
        columns,
        names,
        rows: null,
        evidence: async () => evidence,
        pointwise: () => job.engine.download(matrix),
      };
    },
  };
}
