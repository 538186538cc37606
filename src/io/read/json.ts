// JSON and JSON Lines.
import { DataError, LimitError } from '../../../kernels/errors.js';
import { isList } from '../../../pipelines/data/to-table.js';
import { isPlainObject } from '../../../pipelines/options.js';
import type { Input } from './input.js';
import { textChunks } from './text-stream.js';

const LONGEST_JSON = 2 ** 28;

export async function wholeText(input: Input, remedy: string, encoding?: string): Promise<string> {
  let text = '';
  for await (const chunk of textChunks(input, encoding)) {
    text += chunk;
    if (text.length / (input.share() ?? 1) > LONGEST_JSON)
      throw new LimitError('too-large', `A JSON file may have 256 MB. ${remedy}`);
  }
  return text;
}

/** Python writes NaN and Infinity bare. As text, they are read as in any other file. */
function quoteNonFinite(text: string): string {
  if (!/NaN|Infinity/.test(text)) return text;
  return text.replaceAll(/"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|-?Infinity/g, (token) =>
    token[0] === '"' ? token : `"${token}"`,
  );
}

function parse(text: string, subject: string): unknown {
  try {
    return JSON.parse(quoteNonFinite(text));
  } catch (error) {
    const problem = `${subject} is not valid JSON: ${(error as Error).message}.`;
    throw new DataError('bad-json', `${problem} Correct it, or save the table as CSV.`);
  }
}

function hasWholeLines(lines: readonly string[]): boolean {
  const [first, second] = lines.filter((line) => line.trim() !== '');
  return second !== undefined && /^\s*(?:\{.*\}|\[.*\])\s*$/.test(first) && /^\s*[{[]/.test(second);
}

/** pandas writes its columns, or its rows, as objects under their labels; or names and rows apart. */
function fromPandas(data: Record<string, unknown>): unknown {
  const { columns, data: rows } = data;
  if (Array.isArray(columns) && Array.isArray(rows) && rows.every((row) => row?.length === columns.length))
    return rows.map((row: unknown[]) => Object.fromEntries(columns.map((name, j) => [name, row[j]])));
  const parts = Object.values(data);
  if (parts.length === 0 || !parts.every(isPlainObject)) return null;
  const areNumbers = (keys: string[]): boolean => keys.every((key) => /^\d+$/.test(key));
  if (!areNumbers(Object.keys(parts[0]))) return areNumbers(Object.keys(data)) ? parts : null;
  const labels = [...new Set(parts.flatMap((part) => Object.keys(part)))];
  return Object.fromEntries(Object.keys(data).map((name, j) => [name, labels.map((label) => parts[j][label])]));
}

/** Exports often wrap their records, as in { "count": 90, "data": [...] }. */
function unwrap(data: Record<string, unknown>): unknown {
  const lists = Object.values(data).filter(
    (value) => isList(value) && typeof value[0] === 'object' && value[0] !== null,
  );
  if (lists.length === 1 && isPlainObject((lists[0] as unknown[])[0])) return lists[0];
  return Object.values(data).some((value) => typeof value === 'object' && value !== null) ? data : [data];
}

export async function readJson(input: Input, encoding?: string): Promise<unknown> {
  const text = await wholeText(input, 'Save the table as CSV.', encoding);
  if (text.trim() === '') return [];
  if (/\.(?:jsonl|ndjson)$/.test(input.name) || hasWholeLines(text.split('\n', 20)))
    return text.split('\n').flatMap((line, k) => (line.trim() === '' ? [] : [parse(line, `Line ${k + 1}`)]));
  const data = parse(text, 'The file');
  if (typeof data === 'object') return isPlainObject(data) ? (fromPandas(data) ?? unwrap(data)) : data;
  throw new DataError(
    'bad-json',
    'The JSON file holds a single value. Give an array of records or an object of columns.',
  );
}
