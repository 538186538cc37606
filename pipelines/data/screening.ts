// Which columns a method can use, and what to tell the user about the others.
import { DataError } from '../../kernels/errors.js';
import type { Job } from '../job.js';
import { counted, listed, quote } from '../wording.js';
import { findBookkeeping } from './bookkeeping.js';
import type { ChosenColumn } from './column-options.js';
import { warnOfNotes } from './notes.js';
import type { Table } from './table.js';

export type Obstacle = NonNullable<ChosenColumn['role']> | 'empty' | 'constant' | 'typo' | 'nominal';

const EXPLANATIONS = {
  date: 'dates. Name such a column in `types` to use it',
  identifier: 'identifiers. Name such a column in `types` to use it',
  empty: 'no values',
  constant: 'only one value',
  nominal: 'text with no order. Order labels with `levels`, and write numbers without units',
} as const;

/** Row labels that start like a number may be data in a form that was not understood. */
const LIKE_A_NUMBER = /^[-+<>($€£\s]*\d/;

function textLabels({ labels }: ChosenColumn): string[] {
  return (labels ?? []).filter((label) => Number.isNaN(Number(label)));
}

function withExample(column: ChosenColumn): string {
  const [example] = textLabels(column);
  return example === undefined ? quote(column.name) : `${quote(column.name)} (as in ${quote(example)})`;
}

function countUpToTwo(values: Float64Array): number {
  const first = values.find((value) => !Number.isNaN(value));
  if (first === undefined) return 0;
  return values.some((value) => value !== first && !Number.isNaN(value)) ? 2 : 1;
}

/** Why a column cannot be used, or null if it can. */
export function findObstacle(column: ChosenColumn): Obstacle | null {
  if (column.role !== null) return column.role;
  if (column.declared === 'nominal') return 'nominal';
  if (column.typo !== null) return 'typo';
  const distinct = countUpToTwo(column.values);
  if (distinct < 2) return distinct === 0 ? 'empty' : 'constant';
  if (column.labels === null || column.labels.length === 2 || column.isOrdered) return null;
  if (!column.isDeclaredByName) return 'nominal';
  throw new DataError(
    'unordered-labels',
    `Column ${quote(column.name)} cannot be ${column.declared}: it holds the text ${listed(textLabels(column).map(quote))}. ` +
      'Replace it by numbers, or order all its labels with `levels`.',
  );
}

/** Of a nominal column: it varies, and is not free text, whose labels hardly repeat. */
export function holdsCategories({ values, labels, declared }: ChosenColumn): boolean {
  return countUpToTwo(values) === 2 && (declared === 'nominal' || 2 * labels!.length <= values.length);
}

export function describeTypo({ name, typo }: ChosenColumn): string {
  const problem = `Column ${quote(name)} holds numbers, but ${typo?.place} has ${quote(typo?.text ?? '')}.`;
  return `${problem} Correct that cell, read the file with it in \`missing\`, or leave the column out with \`drop\`.`;
}

export function warnOfObstacles(
  job: Job,
  columns: readonly ChosenColumn[],
  obstacles: readonly (Obstacle | null)[],
): void {
  warnOfNotes(
    job,
    columns.filter(({ role }) => role === null),
  );
  for (const [obstacle, explanation] of Object.entries(EXPLANATIONS)) {
    const leftOut = columns.filter((_, position) => obstacles[position] === obstacle);
    if (leftOut.length === 0) continue;
    const subjects = leftOut.map((column) => (obstacle === 'nominal' ? withExample(column) : quote(column.name)));
    job.warn(
      `${obstacle}-column`,
      `Left out ${listed(subjects)}: ${explanation}.`,
      leftOut.map(({ name }) => name),
    );
  }
  const labels = columns[obstacles.indexOf('row-labels')];
  if (
    labels &&
    findBookkeeping(labels) !== 'date' &&
    (labels.labels?.every((label) => LIKE_A_NUMBER.test(label)) ?? !labels.values.every(Number.isInteger))
  ) {
    const problem = `The first column, ${withExample(labels)}, was taken for row labels and left out.`;
    job.warn('row-labels', `${problem} If it is data, give it a name and write plain numbers.`, [labels.name]);
  }
}

export function warnOfNames(job: Job, table: Table): void {
  const { names, renamed, remarks } = table;
  for (const { code, message } of remarks) job.warn(code, message);
  if (names.every((name) => name !== '' && Number.isFinite(Number(renamed.get(name) ?? name)))) {
    job.warn('numeric-header', 'The column names are all numbers. If the first line is data, turn `header` off.');
  }
  if (renamed.size === 0) return;
  const changes = [...renamed].map(([name, old]) => `${quote(old)} to ${quote(name)}`);
  const problem = `${counted(renamed.size, 'column')} had a repeated name or none`;
  job.warn('renamed-column', `${problem}: renamed ${listed(changes)}.`, [...renamed.keys()]);
}
