// What a model says about each row of a table.
import { findBookkeeping } from '../../../pipelines/data/bookkeeping.js';
import { type Table, givenAt } from '../../../pipelines/data/table.js';
import type { Reported, RunOptions } from '../../../pipelines/job.js';
import { refuseUnused } from '../../../pipelines/options.js';
import type { ClassifyOptions } from '../../../pipelines/prediction/classifier.js';
import type { Canonical } from '../../../pipelines/projection/canonical.js';
import type { Row } from '../../io/formats.js';
import type { FittedModel } from '../../views/models.js';
import { type RowAnswers, answerColumns } from '../../views/predictions.js';
import type { Content } from '../../views/view.js';

export interface ApplyOptions extends RunOptions, ClassifyOptions {
  readonly coverage?: number;
  readonly block?: 'left' | 'right';
  /** Columns to copy beside the results. */
  readonly keep?: readonly string[];
}

interface RowResults {
  readonly result: Reported;
  readonly header: Row;
  rowAt(row: number): Row;
}

const OWN_OPTIONS = { classifier: ['rule', 'draws'], regression: ['coverage'], canonical: ['block'] };

function scoreResults(tables: readonly (Table & Reported)[]): RowResults {
  const [{ n, warnings, run }] = tables;
  const columns = tables.flatMap((table) => table.columns);
  const scores = Array.from({ length: n }, (_, row) => columns.map(({ values }) => values[row]));
  const result = { names: columns.map(({ name }) => name), scores, warnings, run };
  return { result, header: result.names, rowAt: (row) => scores[row] };
}

function answerResults(result: RowAnswers & Reported): RowResults {
  const columns = answerColumns(result);
  const lists = Object.values(columns);
  return { result, header: Object.keys(columns), rowAt: (row) => lists.map((list) => list[row]) };
}

async function compute(model: FittedModel, table: Table, options: ApplyOptions): Promise<RowResults> {
  if (model.kind === 'classifier' || model.kind === 'regression')
    return answerResults(await model.predict(table, options));
  if (model.kind === 'count-copula' || model.kind === 'forest-density')
    return answerResults(await model.score(table, options));
  return scoreResults([await model.transform(table, options)]);
}

/** The kept columns come first: by default, the table's row labels and identifiers. */
function toContent(
  model: FittedModel,
  table: Table,
  { result, header, rowAt }: RowResults,
  keep?: readonly string[],
): Content & Reported {
  const known = model.kind === 'canonical' ? [...model.left, ...model.right] : model.columns;
  const used = new Set(known.map(({ name }) => name));
  const { rowLabels } = table;
  const labels =
    keep?.map((name) => table.find(name)) ??
    table.columns.filter(
      (column) => !used.has(column.name) && (column === rowLabels || findBookkeeping(column) === 'identifier'),
    );
  const kept = (): object => Object.fromEntries(labels.map(({ name }) => [name, table.column(name)]));
  function* rows(): Generator<Row> {
    yield [...labels.map(({ name }) => name), ...header];
    for (let row = 0; row < table.n; row++) yield [...labels.map((column) => givenAt(column, row)), ...rowAt(row)];
  }
  return { warnings: result.warnings, run: result.run, document: () => ({ kept: kept(), ...result }), rows };
}

export async function applyModel(
  model: FittedModel,
  table: Table,
  { keep, ...options }: ApplyOptions,
): Promise<Content & Reported> {
  for (const [kind, names] of Object.entries(OWN_OPTIONS))
    if (kind !== model.kind) refuseUnused(options, names, `with a model of the kind ${model.kind}`);
  return toContent(model, table, await compute(model, table, options), keep);
}

export async function scoreBothBlocks(model: Canonical, left: Table, right: Table, run: RunOptions): Promise<Content> {
  const tables = [await model.transform(left, run), await model.transform(right, { ...run, block: 'right' })];
  return toContent(model, left, scoreResults(tables));
}
