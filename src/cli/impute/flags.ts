// The flags of `sklar impute`, and which of them go together.
import { OptionError } from '../../../kernels/errors.js';
import type { EvaluationOptions } from '../../../pipelines/imputation/evaluate.js';
import type { StreamOptions } from '../../../pipelines/imputation/stream/stream-imputer.js';
import { refuseUnused } from '../../../pipelines/options.js';
import type { TextForm } from '../../io/filled-text.js';
import { type Format, formatOf } from '../../io/write-content.js';
import type { TableFlags } from '../analyse.js';

export interface ImputeFlags extends Omit<TableFlags, 'out'>, EvaluationOptions, StreamOptions {
  readonly out?: string;
  readonly model?: string;
  readonly save?: string;
  readonly draws?: number;
  readonly intervals?: string | true;
  readonly evaluate?: boolean;
  readonly stream?: boolean;
  readonly startRows?: number;
}

export const FILLED: readonly Format[] = ['csv', 'tsv', 'txt', 'json'];
export const RUN = ['device', 'threads', 'seed'] as const;
export const COLUMNS = ['columns', 'drop', 'types', 'levels'] as const;
export const MODEL = ['method', 'rank', 'shrink', 'batchSize', 'maxIterations'] as const;
export const STREAM = ['window', 'decay', 'step', 'detectChanges', 'falseDiscoveryRate'] as const;

export function pick<Name extends keyof ImputeFlags>(
  flags: ImputeFlags,
  names: readonly Name[],
): Pick<ImputeFlags, Name> {
  return Object.fromEntries(names.map((name) => [name, flags[name]])) as Pick<ImputeFlags, Name>;
}

export function refuseConflicts(flags: ImputeFlags): void {
  const { model, stream, evaluate, intervals, draws, out, json } = flags;
  const refuse = (names: readonly string[], context: string): void =>
    refuseUnused({ ...flags, local: undefined, noLocal: flags.local ? undefined : true }, names, context);
  if (model) refuse([...COLUMNS, ...MODEL, ...STREAM, 'noLocal', 'startRows', 'draws', 'evaluate'], 'with `model`');
  if (stream)
    refuse(
      [...MODEL.filter((name) => name !== 'batchSize'), 'noLocal', 'draws', 'intervals', 'evaluate', 'transpose'],
      'with `stream`',
    );
  else refuse([...STREAM, 'startRows'], 'without `stream`');
  if (!evaluate) refuse(['hide'], 'without `evaluate`');
  if (!evaluate && !intervals) refuse(['coverage'], 'without `intervals` or `evaluate`');
  const needsOut =
    draws !== undefined
      ? '`draws`'
      : intervals === true
        ? '`intervals` without a file'
        : stream && json
          ? '`json` with `stream`'
          : null;
  if (needsOut && out === undefined)
    throw new OptionError('bad-option', `${needsOut} needs \`out\`. Name a file for the filled table.`);
  if (stream && out !== undefined && formatOf(out, FILLED) === 'json')
    throw new OptionError('unknown-format', 'A stream is written as text. End the name of `out` in .csv or .tsv.');
}

/** filled.csv becomes filled.PART.csv. */
export function beside(out: string, part: string | number): string {
  return out.replace(/\.\w+(\.gz)?$/i, (ending) => `.${part}${ending}`);
}

/** For a file, or else for standard output. */
export function formFor(path: string | undefined, { formulaGuard = true, transpose = false }: ImputeFlags): TextForm {
  const extension = path === undefined ? 'txt' : formatOf(path, FILLED);
  const separator = extension === 'txt' ? null : extension === 'tsv' ? '\t' : 'for-csv';
  return { separator, guardsFormulas: formulaGuard, hasTop: true, isFile: path !== undefined, isTransposed: transpose };
}
