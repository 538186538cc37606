import { sumOf } from '../../kernels/small-vectors.js';
import { RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { parseOptions } from '../options.js';
import { COLUMN_SCHEMAS, type ChosenColumn, type ColumnOptions, chooseColumns } from './column-options.js';
import { type ColumnType } from './column-types.js';
import { type Obstacle, describeTypo, findObstacle, warnOfNames, warnOfObstacles } from './screening.js';
import { hostCells } from './source.js';
import { type Data, toTable } from './to-table.js';
import { type ColumnSummary, rankCells, summarise } from './variables.js';

export interface ColumnDescription extends Omit<ColumnSummary, 'type'> {
  /** Null for a column that is empty or constant, labels the rows, or has a typo. */
  readonly type: ColumnType | null;
  /** Why correlations and graphs leave the column out, or null if they use it. */
  readonly leftOut: Obstacle | null;
  /** The least and the greatest value, or null for a column without numbers. */
  readonly range: readonly [number, number] | null;
}

export interface Description extends Reported {
  readonly n: number;
  readonly columns: readonly ColumnDescription[];
}

export interface DescribeOptions extends ColumnOptions, RunOptions {}

function rangeOf({ values, labels }: ChosenColumn): [number, number] | null {
  if (labels !== null) return null;
  let [least, greatest] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > greatest) greatest = values[row];
  }
  return least <= greatest ? [least, greatest] : null;
}

/**
 * What sklar makes of each column: its type, its holes, and whether it can be used.
 *
 * @example
 * const { columns } = await describeTable(table, { levels: { size: ['low', 'mid', 'high'] } });
 */
export async function describeTable(data: Data, options?: DescribeOptions): Promise<Description> {
  const settings = parseOptions({ ...COLUMN_SCHEMAS, ...RUN_SCHEMAS }, options);
  const table = await toTable(data, settings.signal);
  const chosen = chooseColumns(table, settings);
  const obstacles = chosen.map(findObstacle);
  return runJob(settings, async (job) => {
    job.engine.checkFits(chosen.length, table.n, 0);
    warnOfNames(job, table);
    warnOfObstacles(job, chosen, obstacles);
    const values = chosen.map((column) => column.values);
    const tallies = chosen.length > 0 ? (await rankCells(job, hostCells(job, values))).tallies : [];
    const columns = chosen.map((column, position): ColumnDescription => {
      const [tally, leftOut] = [tallies[position], obstacles[position]];
      if (leftOut === null) return { ...summarise(column, tally, table.n), leftOut, range: rangeOf(column) };
      if (leftOut === 'typo') job.warn('typo', describeTypo(column), [column.name]);
      const type = leftOut === 'nominal' ? leftOut : null;
      const counts = { distinct: tally.length, missing: table.n - sumOf(tally) };
      return { name: column.name, type, truncation: null, levels: null, ...counts, leftOut, range: rangeOf(column) };
    });
    return { n: table.n, columns };
  });
}
