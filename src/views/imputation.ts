// What an imputer and its evaluation tell people.
import { alignColumns, printable } from '../../pipelines/display/plain-text.js';
import type { Evaluation } from '../../pipelines/imputation/evaluate.js';
import type { Filled } from '../../pipelines/imputation/filled-table.js';
import type { Imputer } from '../../pipelines/imputation/imputer.js';
import type { StreamImputer } from '../../pipelines/imputation/stream/stream-imputer.js';
import { counted, listed, quote, rounded } from '../../pipelines/wording.js';
import { recordRows } from '../io/formats.js';
import { describeShape } from './pieces.js';
import type { View } from './view.js';

const MOST_LISTED_COLUMNS = 20;

export function describeImputer({ n, columns, method, rank, shrink, local, iterations }: Imputer): string[] {
  const form = rank === null ? `full copula, shrunk by ${rounded(shrink!)}` : `low-rank copula of rank ${rank}`;
  const steps = `${method === 'mini-batch' ? 'mini-batches and ' : ''}${counted(iterations, 'iteration')}`;
  return [
    ...describeShape(n, columns),
    `Model: ${form}, after ${steps}${local ? ', corrected from the nearest rows' : ''}.`,
  ];
}

export function describeFilling(count: number, { unfilled }: Filled): string[] {
  const lines = unfilled.slice(0, MOST_LISTED_COLUMNS).map(({ column, rows }) => {
    const numbers = listed(
      rows.slice(0, 8).map((row) => `${row + 1}`),
      rows.length,
    );
    return printable(`  still missing in ${quote(column)}: row${rows.length === 1 ? '' : 's'} ${numbers}`);
  });
  return [`Filled ${counted(count, 'cell')}.`, ...lines];
}

export function describeEvaluation({ columns, ratio, coverage }: Evaluation): string[] {
  const header = ['column', 'type', 'hidden', 'error', 'baseline', 'ratio', `in ${rounded(100 * coverage)}% interval`];
  const rows = columns.map((column) => [
    column.name,
    column.type,
    `${column.hidden}`,
    rounded(column.error),
    rounded(column.baseline),
    column.ratio?.toFixed(2) ?? '',
    column.covered === null ? '' : `${Math.round(100 * column.covered)}%`,
  ]);
  return [
    ...alignColumns([header, ...rows], 'llr'),
    '',
    'The error is the mean absolute error of the hidden cells; for unordered labels, the share that is wrong.',
    'The baseline fills in the median or the commonest label. A ratio below 1 beats it.',
    ...(ratio === null ? [] : [`Mean ratio: ${ratio.toFixed(3)}.`]),
  ];
}

export function viewImputer(imputer: Imputer | StreamImputer): View {
  const { n, columns } = imputer;
  return {
    document: () => imputer.toJSON(),
    rows: () => recordRows(columns, ['name', 'type', 'distinct', 'missing']),
    summary: () =>
      imputer.kind === 'imputer'
        ? describeImputer(imputer)
        : [...describeShape(n, columns), 'Model: streaming copula.'],
  };
}

export function viewEvaluation(evaluation: Evaluation): View {
  const fields = ['name', 'type', 'hidden', 'error', 'rootMeanSquare', 'baseline', 'ratio', 'covered'] as const;
  return {
    document: () => evaluation,
    rows: () => recordRows(evaluation.columns, fields),
    summary: () => [
      `Imputation of ${counted(evaluation.columns.length, 'column')}, on hidden cells`,
      '',
      ...describeEvaluation(evaluation),
    ],
  };
}
