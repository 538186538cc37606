// What every saved model has in common. docs/models.md describes the format.
import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import type { Reported } from '../job.js';
import { isPlainObject } from '../options.js';

const FORMAT = 'sklar-model';
/** Raise it for any change that an older release could not read, and keep a sample of each version in the tests. */
const FORMAT_VERSION = 1;

export const FINITE = v.pipe(v.number(), v.finite());
export const POSITIVE = v.pipe(FINITE, v.gtValue(0));
export const COUNT = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

/** A long list, checked in one pass. */
export function numbers(
  test: (value: number) => boolean = Number.isFinite,
  what = 'finite numbers',
): v.GenericSchema<number[]> {
  const isValid = (entry: unknown): boolean => typeof entry === 'number' && test(entry);
  return v.custom<number[]>((list) => Array.isArray(list) && list.every(isValid), `Expected a list of ${what}`);
}

export const REPORT = {
  warnings: v.array(v.object({ code: v.string(), message: v.string(), columns: v.array(v.string()) })),
  run: v.object({ version: v.string(), device: v.string(), seed: COUNT }),
};

export function envelope(kind: string, { warnings, run }: Reported): object {
  return { format: FORMAT, formatVersion: FORMAT_VERSION, kind, warnings, run };
}

export function damaged(problem: string): DataError {
  return new DataError('damaged-model', `The model is damaged: ${problem}. Restore the file, or fit the model again.`);
}

export function insist(isTrue: boolean, problem: string): void {
  if (!isTrue) throw damaged(problem);
}

export function parseStored<Schema extends v.GenericSchema>(schema: Schema, stored: unknown): v.InferOutput<Schema> {
  const result = v.safeParse(schema, stored, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw damaged(`${v.getDotPath(issue)} is wrong (${issue.message.slice(0, 120)})`);
}

/** The kind of a model that this release can read. */
export function readEnvelope(stored: unknown): string {
  if (!isPlainObject(stored) || stored.format !== FORMAT) {
    const advice =
      typeof stored === 'string' ? 'Parse its text with JSON.parse first.' : 'Give one that was saved by sklar.';
    throw new DataError('not-a-model', `This is not a saved model. ${advice}`);
  }
  const { formatVersion, kind } = parseStored(
    v.object({ formatVersion: v.pipe(COUNT, v.minValue(1)), kind: v.string() }),
    stored,
  );
  if (formatVersion <= FORMAT_VERSION) return kind;
  const problem = `The model has format version ${formatVersion}, and this release reads up to ${FORMAT_VERSION}.`;
  throw new DataError('newer-model', `${problem} Upgrade sklar.`);
}
