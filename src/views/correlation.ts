import type { CorrelationResult } from '../../pipelines/correlation/correlate.js';
import type { RepairReport } from '../../pipelines/correlation/repair.js';
import { alignColumns, printable } from '../../pipelines/display/plain-text.js';
import type { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import { listed, rounded } from '../../pipelines/wording.js';
import { describeShape, pairRow } from './pieces.js';
import type { Plot, View } from './view.js';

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

function showStrongestPairs(matrix: LabelledMatrix, writer: string): string[] {
  let strongest: { j: number; k: number; r: number }[] = [];
  for (let j = 0; j < matrix.rows; j++) {
    for (let k = j + 1; k < matrix.rows; k++) {
      const r = matrix.get(j, k);
      if (strongest.length === PAIRS_SHOWN && Math.abs(r) <= Math.abs(strongest[PAIRS_SHOWN - 1].r)) continue;
      strongest = [...strongest, { j, k, r }].toSorted((a, b) => Math.abs(b.r) - Math.abs(a.r)).slice(0, PAIRS_SHOWN);
    }
  }
  const rows = strongest.map(({ j, k, r }) => pairRow(matrix.names[j], matrix.names[k], r));
  return [`The ${PAIRS_SHOWN} strongest pairs (${writer} writes the whole matrix):`, ...alignColumns(rows, 'llrl')];
}

function describeRepair({
  method,
  leastEigenvalue,
  largestChange,
  distance,
  lowerBound,
  lambda,
}: RepairReport): string {
  const before =
    leastEigenvalue === null ? '' : ` Least eigenvalue of the pointwise matrix: ${rounded(leastEigenvalue)}.`;
  const change = method === 'none' ? '' : ` Moved by ${rounded(distance)} in all, ${rounded(largestChange)} at most.`;
  const bound = lowerBound ? ` Any repair must move an entry by ${rounded(lowerBound)}.` : '';
  return `Repair: ${method}${typeof lambda === 'number' ? ` (lambda ${rounded(lambda)})` : ''}.${before}${change}${bound}`;
}

function describeScales({ columns, scales, quantile }: CorrelationResult): string[] {
  if (!scales) return [];
  const each = scales.map((scale, j) => `${printable(columns[j].name)} ${rounded(scale)}`);
  return [`Robust scales${quantile === null ? '' : ` at the quantile ${quantile}`}: ${listed(each)}.`];
}

export function heatMapOf(matrix: LabelledMatrix): Plot {
  return ({ drawHeatMap }, { cluster }) => drawHeatMap(matrix, cluster ? undefined : [...matrix.names.keys()]);
}

export function viewMatrix(matrix: LabelledMatrix): View {
  return {
    document: () => ({ names: matrix.names, matrix }),
    *rows() {
      yield ['', ...matrix.names];
      for (const [j, name] of matrix.names.entries()) yield [name, ...matrix.getRow(j)];
    },
    summary: (writer) => (matrix.rows <= MOST_COLUMNS_SHOWN ? showMatrix(matrix) : showStrongestPairs(matrix, writer)),
    plots: { 'heat-map': heatMapOf(matrix) },
  };
}

export function viewCorrelation(result: CorrelationResult): View {
  const { n, columns, correlation, repair } = result;
  const view = viewMatrix(correlation);
  return {
    ...view,
    document: () => result,
    summary: (writer) => [
      ...describeShape(n, columns),
      '',
      ...view.summary(writer),
      '',
      ...describeScales(result),
      describeRepair(repair),
    ],
  };
}
