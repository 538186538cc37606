import type { Command } from 'commander';
import {
  type CorrelationOptions,
  type CorrelationResult,
  latentCorrelation,
} from '../../../pipelines/correlation/correlate.js';
import type { RepairReport } from '../../../pipelines/correlation/repair.js';
import type { LabelledMatrix } from '../../../pipelines/labelled-matrix.js';
import { rounded } from '../../../pipelines/wording.js';
import type { Row } from '../../io/formats.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addCorrelationFlags, addRunFlags, addTableFlags } from '../flags.js';
import { asLines, checkOutputs, present } from '../output.js';
import { describeShape, pairRow } from '../summaries.js';
import { alignColumns } from '../terminal-text.js';

const MOST_COLUMNS_SHOWN = 12;
const PAIRS_SHOWN = 20;

/** The lower triangle, with columns headed by the numbers of their rows. */
function showMatrix(matrix: LabelledMatrix): string[] {
  const rows = matrix.names.map((name, j) => [
    `${j + 1}`,
    name,
    ...matrix.getRow(j).map((r, k) => (k <= j ? r.toFixed(2) : '')),
  ]);
  return alignColumns([['', '', ...rows.map(([number]) => number)], ...rows], 'rlr');
}

function showStrongestPairs(matrix: LabelledMatrix): string[] {
  let strongest: { j: number; k: number; r: number }[] = [];
  for (let j = 0; j < matrix.rows; j++) {
    for (let k = j + 1; k < matrix.rows; k++) {
      const r = matrix.get(j, k);
      if (strongest.length === PAIRS_SHOWN && Math.abs(r) <= Math.abs(strongest[PAIRS_SHOWN - 1].r)) continue;
      strongest = [...strongest, { j, k, r }].toSorted((a, b) => Math.abs(b.r) - Math.abs(a.r)).slice(0, PAIRS_SHOWN);
    }
  }
  const rows = strongest.map(({ j, k, r }) => pairRow(matrix.names[j], matrix.names[k], r));
  return [
    `The ${PAIRS_SHOWN} strongest pairs (--out FILE.csv writes the whole matrix):`,
    ...alignColumns(rows, 'llrl'),
  ];
}

function describeRepair({ method, leastEigenvalue, largestChange, distance }: RepairReport): string {
  const before =
    leastEigenvalue === null ? '' : ` Least eigenvalue of the pointwise matrix: ${rounded(leastEigenvalue)}.`;
  const change = method === 'none' ? '' : ` Moved by ${rounded(distance)} in all, ${rounded(largestChange)} at most.`;
  return `Repair: ${method}.${before}${change}`;
}

function summarise({ n, columns, correlation, repair }: CorrelationResult): string[] {
  const body = columns.length <= MOST_COLUMNS_SHOWN ? showMatrix(correlation) : showStrongestPairs(correlation);
  return [...describeShape(n, columns), '', ...body, '', describeRepair(repair)];
}

function* tabulate(matrix: LabelledMatrix): Generator<Row> {
  yield ['', ...matrix.names];
  for (const [j, name] of matrix.names.entries()) yield [name, ...matrix.getRow(j)];
}

export function define(command: Command): void {
  addRunFlags(addCorrelationFlags(addTableFlags(command)), 'the matrix');
  command.action(async (file: string, flags: TableFlags & CorrelationOptions) => {
    await checkOutputs([flags.out], [file]);
    const result = await analyse<CorrelationOptions, CorrelationResult>(file, flags, latentCorrelation);
    const rows = (): Iterable<Row> => tabulate(result.correlation);
    await present(result, { document: () => result, rows, summary: () => asLines(summarise(result)) }, flags);
  });
}
