// `sklar impute` on a table that is read whole.
import { OptionError } from '../../../kernels/errors.js';
import type { Table } from '../../../pipelines/data/table.js';
import { evaluateImputer } from '../../../pipelines/imputation/evaluate.js';
import { type FilledTable, countFilled } from '../../../pipelines/imputation/filled-table.js';
import { type Imputer, type Intervals, fitImputer } from '../../../pipelines/imputation/imputer.js';
import { DRAWS, drawImputations } from '../../../pipelines/imputation/multiple.js';
import { COVERAGE } from '../../../pipelines/imputation/options.js';
import type { Progress, Warning } from '../../../pipelines/job.js';
import { parseOptions } from '../../../pipelines/options.js';
import { type Row, jsonText } from '../../io/formats.js';
import { readModel, writeModel } from '../../io/model-files.js';
import { filledText } from '../../io/filled-text.js';
import { type SourceTable, filledRows, readSourceTable } from '../../io/source-table.js';
import { formatOf } from '../../io/write-content.js';
import { writeFileAtomically, writeToStream } from '../../io/write-text.js';
import { describeEvaluation, describeFilling, describeImputer } from '../../views/imputation.js';
import type { Content } from '../../views/view.js';
import { readOptions, sourceOf } from '../analyse.js';
import { TABULAR, asLines, checkOutputs, inFormats, showWarnings, writeIfNamed } from '../output.js';
import { withProgress } from '../progress.js';
import { COLUMNS, FILLED, type ImputeFlags, MODEL, RUN, beside, formFor, pick } from './flags.js';

interface Results {
  readonly source: SourceTable;
  readonly imputer: Imputer;
  readonly filled: FilledTable;
  readonly intervals: Intervals | null;
  readonly imputations: Awaited<ReturnType<typeof drawImputations>> | null;
  readonly evaluation: Awaited<ReturnType<typeof evaluateImputer>> | null;
}

async function readImputer(path: string): Promise<Imputer> {
  const model = await readModel(path);
  if (model.kind === 'imputer') return model;
  throw new OptionError(
    'wrong-model',
    `${path} holds a model of the kind ${model.kind}. ${model.kind === 'stream-imputer' ? 'Add `stream`' : 'Use sklar predict'}, or give another model.`,
  );
}

async function compute(file: string, flags: ImputeFlags, onProgress?: (progress: Progress) => void): Promise<Results> {
  const { coverage, hide, draws, local } = flags;
  const saved = flags.model === undefined ? null : await readImputer(flags.model);
  const source = await readSourceTable(sourceOf(file), { ...readOptions(flags), onProgress });
  const { table } = source;
  const run = { ...pick(flags, RUN), onProgress };
  const fitting = { ...run, ...pick(flags, [...COLUMNS, ...MODEL]) };
  const evaluation = flags.evaluate ? await evaluateImputer(table, { ...fitting, local, hide, coverage }) : null;
  const imputer = saved ?? (await fitImputer(table, { ...fitting, local }));
  return {
    source,
    imputer,
    evaluation,
    intervals: flags.intervals ? await imputer.intervals(table, { ...run, coverage }) : null,
    imputations: draws === undefined ? null : await drawImputations(table, { ...fitting, draws }),
    filled: await imputer.transform(table, run),
  };
}

/** Rows count from 1 on the command line. */
function intervalContent({ coverage, cells }: Intervals): Content {
  function* rows(): Generator<Row> {
    yield ['row', 'column', 'value', 'lower', 'upper', 'reliability', 'probabilities'];
    for (const { row, column, value, lower, upper, reliability, probabilities } of cells) {
      const chances =
        probabilities &&
        JSON.stringify(probabilities, (_, entry) => (typeof entry === 'number' ? Number(entry.toFixed(4)) : entry));
      yield [row + 1, column, value, lower, upper, Number(reliability.toFixed(4)), chances];
    }
  }
  return { rows, document: () => ({ coverage, cells: cells.map((cell) => ({ ...cell, row: cell.row + 1 })) }) };
}

/** The fit's own warnings belong to a saved model, and not to this run. */
function warningsOf({ imputer, filled, imputations }: Results, flags: ImputeFlags): Warning[] {
  const all = [flags.model ? null : imputer, filled, imputations].flatMap((result) => result?.warnings ?? []);
  return [...new Map(all.map((warning) => [warning.message, warning])).values()];
}

export async function imputeWhole(file: string, flags: ImputeFlags): Promise<void> {
  const { out, save, json, quiet } = flags;
  const { draws } = parseOptions({ draws: DRAWS, coverage: COVERAGE }, pick(flags, ['draws', 'coverage']));
  const intervalPath = flags.intervals === true ? beside(out!, 'intervals') : flags.intervals;
  const drawPaths = Array.from({ length: flags.draws === undefined ? 0 : draws }, (_, draw) => beside(out!, draw + 1));
  await checkOutputs(
    [...inFormats(FILLED, out, drawPaths), ...inFormats([...TABULAR, 'txt'], intervalPath), save],
    [file, flags.model],
  );
  const results = await withProgress({ quiet }, (onProgress) => compute(file, flags, onProgress));
  const { source, imputer, filled, intervals, imputations, evaluation } = results;

  const count = countFilled(source.table, filled);
  const report = {
    ...imputer,
    n: filled.n,
    filled: count,
    unfilled: filled.unfilled.map(({ column, rows }) => ({ column, rows: rows.map((row) => row + 1) })),
    evaluation,
    warnings: warningsOf(results, flags),
    run: filled.run,
  };
  const asJson = async (table: Table): Promise<Iterable<string>> =>
    jsonText({ ...report, header: table.names, rows: await filledRows(source, table, imputer.columns) });
  const writeTable = async (path: string, table: Table): Promise<void> =>
    writeFileAtomically(
      path,
      formatOf(path, FILLED) === 'json' ? await asJson(table) : filledText(source, table, formFor(path, flags)),
    );

  showWarnings(report.warnings, flags);
  if (out !== undefined) await writeTable(out, filled);
  for (const [draw, path] of drawPaths.entries()) await writeTable(path, imputations!.tables[draw]);
  if (intervals) await writeIfNamed(intervalPath, intervalContent(intervals), flags);
  if (save !== undefined) await writeModel(save, imputer);

  const printsTable = [out, save, flags.evaluate].every((output) => output === undefined);
  const filling = out !== undefined || printsTable ? describeFilling(count, filled) : [];
  if (!quiet && !json)
    await writeToStream(
      process.stderr,
      asLines([...(flags.model ? [`The saved model was fitted to:`] : []), ...describeImputer(imputer), ...filling]),
    );
  if (json) await writeToStream(process.stdout, printsTable ? await asJson(filled) : jsonText(report));
  else if (evaluation) await writeToStream(process.stdout, asLines(describeEvaluation(evaluation)));
  else if (printsTable) await writeToStream(process.stdout, filledText(source, filled, formFor(undefined, flags)));
}
