// Checks an options object against a table of schemas, and fills in the defaults.
import { inspect } from 'node:util';
import * as v from 'valibot';
import { OptionError } from '../kernels/errors.js';
import { suggestion, withoutPasswords } from './wording.js';

export type Schemas = Record<string, v.GenericSchema>;
export type Settings<Table extends Schemas> = { readonly [Name in keyof Table]: v.InferOutput<Table[Name]> };

/** `expectation` completes "... must be". */
export function satisfying<Value>(test: (value: unknown) => boolean, expectation: string): v.GenericSchema<Value> {
  return v.custom<Value>(test, expectation);
}

export function numberWhere(test: (value: number) => boolean, expectation: string): v.GenericSchema<number> {
  return satisfying((value) => Number.isFinite(value) && test(value as number), expectation);
}

export function wholeNumber(least: number, most: number): v.GenericSchema<number> {
  const isInRange = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
  return numberWhere(
    isInRange,
    `a whole number ${most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`}`,
  );
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): v.GenericSchema<Choice> {
  return v.picklist(choices, `one of ${choices.join(', ')}`);
}

export function keyOf<Table extends object>(table: Table): v.GenericSchema<keyof Table & string> {
  return oneOf(Object.keys(table) as (keyof Table & string)[]);
}

export const NOT_NEGATIVE = numberWhere((value) => value >= 0, 'a number of at least 0');
export const SHARE = numberWhere((value) => value >= 0 && value < 1, 'a number of at least 0 and below 1');
export const INNER_SHARE = numberWhere((value) => value > 0 && value < 1, 'a number between 0 and 1');
export const SWITCH = v.optional(v.boolean('true or false'), false);

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function parseOptions<Table extends Schemas>(schemas: Table, options: unknown = {}): Settings<Table> {
  if (!isPlainObject(options))
    throw new OptionError('bad-option', `The options must be an object; got ${show(options)}.`);
  const known = Object.keys(schemas);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const advice = suggestion(unknown, known, (name) => `\`${name}\``);
    throw new OptionError('unknown-option', `There is no option \`${unknown}\`. ${advice}`);
  }
  const parse = (name: string): [string, unknown] => {
    const result = v.safeParse(schemas[name], options[name]);
    if (result.success) return [name, result.output];
    const [{ message, input }] = result.issues;
    throw new OptionError('bad-option', `\`${name}\` must be ${message}; got ${show(input)}.`);
  };
  return Object.fromEntries(known.map(parse)) as Settings<Table>;
}

/** The options that were given, but for those `left` out. */
export function optionsWithout(options: object, left: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => value !== undefined && !left.includes(name)),
  );
}

/** Refuses options that would be ignored. `context` completes "... has no effect". */
export function refuseUnused(options: object | undefined, names: readonly string[], context: string): void {
  const given = names.find((name) => (options as Record<string, unknown> | undefined)?.[name] !== undefined);
  if (given !== undefined)
    throw new OptionError('unused-option', `\`${given}\` has no effect ${context}. Leave it out.`);
}

function show(value: unknown): string {
  const hidden = typeof value === 'string' ? withoutPasswords(value) : value;
  return inspect(hidden, { depth: 1, breakLength: Infinity, maxArrayLength: 5, maxStringLength: 60, compact: true })
    .split('\n')[0]
    .slice(0, 200);
}
