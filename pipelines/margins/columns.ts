// Which columns of a table an imputer models, and what it keeps of each.
import { DataError } from '../../kernels/errors.js';
import { type ChosenColumn, type ColumnSettings, chooseColumns } from '../data/column-options.js';
import type { Kind } from '../data/column-types.js';
import { warnOfCounters, warnOfInfinities } from '../data/doubts.js';
import { hasInfinity } from '../data/source.js';
import { describeTypo, findObstacle, warnOfNames, warnOfObstacles } from '../data/screening.js';
import { type Cell, type Table, countHoles } from '../data/table.js';
import { type ColumnSummary, checkEnoughRows, kindOf } from '../data/variables.js';
import type { Job } from '../job.js';
import { listed, quote } from '../wording.js';
import { groupLevels } from './classes.js';
import type { Cells } from './entries.js';
import { type Knots, tallyValues, thinKnots } from './quantiles.js';

/** In a column with levels, a value is a position among them. */
export interface ModelColumn extends ColumnSummary, Knots {
  /** For a nominal column, the class of each value. */
  readonly classes: readonly number[] | null;
}

const MOST_LABELS = 200;
const FEW_LABELS = 10;

function isFreeText({ isDeclaredByName }: ChosenColumn, { counts }: Knots): boolean {
  const observed = counts.reduce((sum, count) => sum + count, 0);
  const neverRepeats = counts.length === observed && observed > 2;
  return (
    !isDeclaredByName && (neverRepeats || counts.length > Math.min(MOST_LABELS, Math.max(FEW_LABELS, observed / 2)))
  );
}

function kindFor(column: ChosenColumn, { counts }: Knots, isNominal: boolean): Kind {
  if (counts.length === 1) return { type: 'ordinal', truncation: null };
  if (isNominal) return { type: counts.length === 2 ? 'binary' : 'nominal', truncation: null };
  return kindOf(column, Int32Array.from(counts));
}

function modelColumn(job: Job, column: ChosenColumn, knots: Knots, isNominal: boolean): ModelColumn {
  const kind = kindFor(column, knots, isNominal);
  const hasClasses = kind.type === 'nominal';
  return {
    name: column.name,
    ...kind,
    levels: column.labels,
    distinct: knots.values.length,
    missing: countHoles(column.values),
    ...(hasClasses ? knots : thinKnots(job.engine.host, knots)),
    classes: hasClasses ? groupLevels(knots.counts) : null,
  };
}

export function isBoolean({ levels }: ColumnSummary): boolean {
  return levels?.every((level) => level === 'false' || level === 'true') ?? false;
}

export function cellOf(column: ColumnSummary, value: number): NonNullable<Cell> {
  if (column.levels === null) return value;
  return isBoolean(column) ? column.levels[value] === 'true' : column.levels[value];
}

export function summaryOf({
  values: _values,
  counts: _counts,
  classes: _classes,
  ...summary
}: ModelColumn): ColumnSummary {
  return summary;
}

export async function modelColumns(
  job: Job,
  table: Table,
  settings: ColumnSettings,
): Promise<{ columns: ModelColumn[]; cells: Cells }> {
  checkEnoughRows(table.n);
  const chosen = chooseColumns(table, settings);
  const obstacles = chosen.map(findObstacle);
  if (obstacles.includes('typo')) throw new DataError('typo', describeTypo(chosen[obstacles.indexOf('typo')]));
  const columns: ModelColumn[] = [];
  const cells: Float64Array[] = [];
  const freeText: string[] = [];
  job.begin('ranking');
  for (const [j, column] of chosen.entries()) {
    await job.breathe();
    if (column.role !== null) continue;
    const knots = tallyValues(column.values);
    const isNominal = obstacles[j] === 'nominal';
    obstacles[j] = knots.values.length === 0 ? 'empty' : null;
    if (isNominal && isFreeText(column, knots)) {
      freeText.push(column.name);
    } else if (obstacles[j] === null) {
      columns.push(modelColumn(job, column, knots, isNominal));
      cells.push(column.values);
    }
  }
  const remedy = 'If it holds categories, make it nominal with `types`. If it holds numbers, take out their units.';
  const textProblem =
    freeText.length > 0
      ? `Left out ${listed(freeText.map(quote))}: text with too many different values. ${remedy}`
      : '';
  if (columns.every(({ distinct }) => distinct < 2)) {
    const advice = textProblem || 'Check the separator, or choose other columns.';
    throw new DataError('too-few-columns', `No usable column has two different values. ${advice}`);
  }
  warnOfNames(job, table);
  warnOfObstacles(job, chosen, obstacles);
  if (textProblem) job.warn('free-text-column', textProblem, freeText);
  const names = columns.map(({ name }) => name);
  warnOfCounters(job, names, cells);
  warnOfInfinities(
    job,
    names.filter((_, j) => hasInfinity(cells[j])),
  );
  return { columns, cells };
}
