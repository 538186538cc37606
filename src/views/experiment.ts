import { alignColumns } from '../../pipelines/display/plain-text.js';
import type { Experiment } from '../../pipelines/experiment/experiment.js';
import type { TidyRow } from '../../pipelines/experiment/tables.js';
import { counted, rounded } from '../../pipelines/wording.js';
import { type Row, recordRows } from '../io/formats.js';
import type { Content, View } from './view.js';

const SCORES_SHOWN = ['f1', 'precision', 'recall', 'edgeCount', 'errorRatio', 'error', 'baseline', 'seconds'];

function rowsOf(table: readonly TidyRow[]): Row[] {
  return recordRows(table, Object.keys(table[0] ?? {}));
}

function withError({ mean, standardError }: TidyRow): string {
  const error = standardError === null ? '' : ` (${Number((standardError as number).toPrecision(2))})`;
  return `${rounded(mean as number)}${error}`;
}

/** A line for each cell, and a column for each score. */
function summarise({ trials, summary }: Experiment, writer: string): string[] {
  const fields = Object.keys(trials[0]);
  const labels = fields.slice(0, fields.indexOf('replicate'));
  const keyOf = (row: TidyRow): string => JSON.stringify(labels.map((label) => row[label] ?? null));
  const scores = SCORES_SHOWN.filter((score) => summary.some((row) => row.score === score));
  const estimates = new Map(
    summary.filter(({ count }) => count !== 0).map((row) => [`${row.score} ${keyOf(row)}`, withError(row)]),
  );
  const cells = new Map<string, { row: TidyRow; done: number }>();
  for (const row of trials)
    cells.set(keyOf(row), { row, done: (cells.get(keyOf(row))?.done ?? 0) + Number(row.seconds !== null) });
  const lines = [...cells].map(([key, { row, done }]) => [
    ...labels.map((label) => String(row[label] ?? '')),
    String(done),
    ...scores.map((score) => estimates.get(`${score} ${key}`) ?? ''),
  ]);
  return [
    `${counted(trials.length, 'trial')}: means, with their standard errors. ${writer} writes each trial.`,
    '',
    ...alignColumns([[...labels, 'trials', ...scores], ...lines], `${'l'.repeat(labels.length)}rl`),
  ];
}

export function viewExperiment(result: Experiment): View {
  return { document: () => result, rows: () => rowsOf(result.trials), summary: (writer) => summarise(result, writer) };
}

export function viewSummary({ summary }: Experiment): Content {
  return { document: () => ({ summary }), rows: () => rowsOf(summary) };
}
