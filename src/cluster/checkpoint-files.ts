// The files of a checkpoint. docs/tasks.md describes their format.
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual } from 'node:util';
import * as v from 'valibot';
import { DataError } from '../../kernels/errors.js';
import { version } from '../../pipelines/job.js';
import { hashOf } from '../../pipelines/tasks/dataset.js';
import type { Outcome, Run } from '../../pipelines/tasks/task.js';
import { listed, quote } from '../../pipelines/wording.js';
import { explainFileError } from '../io/file-errors.js';
import { writeFileAtomically } from '../io/write-text.js';

const FORMAT = 'sklar-checkpoint';
/** Raise it when a task's name or value changes its meaning, and keep a sample of each version in the tests. */
const FORMAT_VERSION = 1;
const FILE_NAME = /^tasks-.*\.jsonl$/;

/** What makes two runs the same. */
export interface Identity {
  readonly data: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** It is stored, so that a merge can name the missing ones, and is never compared. */
  readonly shards?: number;
}

const ENVELOPE = v.object({ format: v.literal(FORMAT), formatVersion: v.number() });
const HEADER = v.object({
  version: v.string(),
  data: v.string(),
  options: v.record(v.string(), v.unknown()),
  shards: v.optional(v.number()),
  digest: v.string(),
});

export function identityOf({ datasets, options }: Run): Identity {
  const sorted = Object.entries(options).toSorted(([first], [second]) => (first < second ? -1 : 1));
  return {
    data: hashOf(datasets.map(({ hash }) => hash).join()),
    options: JSON.parse(JSON.stringify(Object.fromEntries(sorted))),
  };
}

function digestOf(lines: readonly string[]): string {
  return hashOf(lines.map(hashOf).join());
}

export async function writeOutcomes(folder: string, identity: Identity, outcomes: readonly Outcome[]): Promise<void> {
  const lines = outcomes.map((outcome) => JSON.stringify(outcome));
  const header = JSON.stringify({
    format: FORMAT,
    formatVersion: FORMAT_VERSION,
    version,
    ...identity,
    digest: digestOf(lines),
  });
  await makeFolder(folder);
  await writeFileAtomically(
    join(folder, `tasks-${randomUUID()}.jsonl`),
    [header, ...lines].flatMap((line) => [line, '\n']),
  );
}

export async function makeFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EEXIST')
      throw new DataError('cannot-write', `${folder} is a file, and a checkpoint is a folder. Name another.`);
    throw explainFileError(error, 'write', folder);
  });
}

function checkSameRun(path: string, stored: Identity, { data, options }: Identity): void {
  const names = [...new Set([...Object.keys(stored.options), ...Object.keys(options)])];
  const differing = names.filter((name) => !isDeepStrictEqual(stored.options[name], options[name]));
  if (differing.length === 0 && stored.data === data) return;
  const show = (name: string): string => {
    const value = stored.options[name];
    if (typeof value === 'object') return `other ${quote(name)}`;
    return value === undefined ? `no \`${name}\`` : `\`${name}\` ${String(value)}`;
  };
  const cause = differing.length > 0 ? listed(differing.map(show)) : 'other data, columns or types';
  throw new DataError(
    'other-checkpoint',
    `The checkpoint ${path} is from another run, which had ${cause}. Repeat that run, or name another folder.`,
  );
}

function parseOrNull(line: string | undefined): unknown {
  try {
    return JSON.parse(line ?? '');
  } catch {
    return null;
  }
}

async function readFile(
  path: string,
  identity: Identity,
): Promise<{ version: string; shards?: number; outcomes: Outcome[] }> {
  const lines: string[] = [];
  for await (const line of createInterface({ input: createReadStream(path), crlfDelay: Infinity })) lines.push(line);
  const header = parseOrNull(lines.shift());
  if (v.is(ENVELOPE, header) && header.formatVersion > FORMAT_VERSION) {
    const problem = `The checkpoint ${path} has format version ${header.formatVersion}, and this release reads up to ${FORMAT_VERSION}.`;
    throw new DataError('newer-checkpoint', `${problem} Upgrade sklar.`);
  }
  if (!v.is(ENVELOPE, header) || !v.is(HEADER, header) || header.digest !== digestOf(lines))
    throw new DataError(
      'damaged-checkpoint',
      `The checkpoint file ${path} is damaged. Delete it, and its tasks will be done again.`,
    );
  checkSameRun(path, header, identity);
  return { version: header.version, shards: header.shards, outcomes: lines.map((line) => JSON.parse(line) as Outcome) };
}

export interface Stored {
  readonly outcomes: Map<string, Outcome>;
  /** Of the releases that wrote them. */
  readonly versions: Set<string>;
  /** Each N of the shards i/N that wrote them. */
  readonly shards: Set<number>;
}

/** A task that is there twice counts once, and a result counts before a failure. */
export async function readOutcomes(folders: readonly string[], identity: Identity): Promise<Stored> {
  const stored: Stored = { outcomes: new Map(), versions: new Set(), shards: new Set() };
  for (const folder of folders) {
    try {
      for (const name of (await readdir(folder)).filter((entry) => FILE_NAME.test(entry)).toSorted()) {
        const file = await readFile(join(folder, name), identity);
        stored.versions.add(file.version);
        if (file.shards !== undefined) stored.shards.add(file.shards);
        for (const outcome of file.outcomes)
          if ('value' in outcome || !stored.outcomes.has(outcome.name)) stored.outcomes.set(outcome.name, outcome);
      }
    } catch (error) {
      throw explainFileError(error, 'read', folder);
    }
  }
  return stored;
}
