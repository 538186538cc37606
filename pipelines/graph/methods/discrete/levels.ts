// Which columns can be read as categories, and their features.
import type { LevelSets, Term } from '../../../../kernels/discrete.js';
import { DataError, LimitError } from '../../../../kernels/errors.js';
import type { ColumnSummary } from '../../../data/variables.js';
import type { Job } from '../../../job.js';
import { listed, quote } from '../../../wording.js';
import type { GraphRows } from '../../graph-data.js';

/** Past these, a column of numbers is a measurement and one of labels has too few rows in each. */
const MOST_LEVELS = { ordered: 32, nominal: 64 };
/** A job holds several matrices of all pairs of features. */
const MOST_FEATURES = 6000;

/** How the values of the rows that were learnt on become features. Other rows are read the same way. */
export interface Coding {
  readonly levels: readonly Float64Array[];
  /** One for each column. */
  readonly terms: readonly Term[];
}

function hasTooManyLevels({ type, distinct }: ColumnSummary): boolean {
  if (type === 'continuous' || type === 'truncated') return true;
  return distinct > (type === 'nominal' ? MOST_LEVELS.nominal : MOST_LEVELS.ordered);
}

export function checkLevels(columns: readonly ColumnSummary[]): void {
  const unfit = columns.filter(hasTooManyLevels);
  if (unfit.length > 0) {
    const names = listed(unfit.map(({ name, type, distinct }) => `${quote(name)} (${type}, ${distinct} values)`));
    const numbers = ' If its numbers are codes, give its type in `types`; if not, the default `method` takes them.';
    throw new DataError(
      'too-many-levels',
      `Too many levels for the discrete method in ${names}. It takes ordinal columns of up to ${MOST_LEVELS.ordered} ` +
        `levels and nominal ones of up to ${MOST_LEVELS.nominal}. Reduce such a column to a few levels, or leave it out with \`drop\`.` +
        (unfit.some(({ type }) => type !== 'nominal') ? numbers : ''),
    );
  }
  const features = columns.reduce((sum, { distinct }) => sum + distinct - 1, 0);
  if (features <= MOST_FEATURES) return;
  const problem = `The levels of ${columns.length} columns make ${features} features, and the limit is ${MOST_FEATURES}.`;
  throw new LimitError('too-large', `${problem} Merge levels, or keep fewer \`columns\`.`);
}

/** The rows of each level: of the column's own levels, or of those that were `known` before. */
export async function readLevels(
  job: Job,
  { cells }: GraphRows,
  known?: Coding,
): Promise<{ levels: Float64Array[]; sets: LevelSets[] }> {
  const steps = job.engine.host.discrete;
  const [levels, sets]: [Float64Array[], LevelSets[]] = [[], []];
  for (const [column, values] of (await cells.toHost()).entries()) {
    levels.push(known?.levels[column] ?? steps.levelsOf(values));
    sets.push(steps.levelSets(values, levels[column]));
    await job.breathe();
  }
  return { levels, sets };
}

/** A column that is constant on these rows gets one feature that is related to nothing. */
export function columnTerms(job: Job, sets: readonly LevelSets[]): Term[] {
  return sets.map(({ levels }, column) =>
    levels > 1
      ? job.engine.host.discrete.termOf(sets, [column])
      : { columns: [column], contrasts: Float64Array.of(0), width: 1 },
  );
}
