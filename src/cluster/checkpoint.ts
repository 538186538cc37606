// Keeps the outcomes of a run as they finish.
import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Outcome } from '../../pipelines/tasks/task.js';
import { checkWritable } from '../io/write-text.js';
import { type Identity, type Stored, makeFolder, readOutcomes, writeOutcomes } from './checkpoint-files.js';

/** Tasks that finish within this share a file. */
const MILLISECONDS_BETWEEN_FILES = 1000;
/** A shorter run is not worth a file that nobody asked for. */
const UNASKED_AFTER_MILLISECONDS = 5000;
const ABANDONED_AFTER_MILLISECONDS = 30 * 24 * 3600 * 1000;

export interface Checkpoint {
  readonly stored: Stored;
  save(outcome: Outcome): void;
  /** Writes what is left. */
  close(isFinished: boolean): Promise<void>;
}

/** One file is written at a time. After an error, its outcomes wait for the next. */
function writerOf(
  folder: string,
  identity: Identity,
  firstDelay: number,
  onError: (error: Error) => void,
): Pick<Checkpoint, 'save'> & { stop(isKept: boolean): Promise<void> } {
  let unsaved: Outcome[] = [];
  let writing = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  let nextWrite = performance.now() + firstDelay;
  async function write(): Promise<void> {
    const outcomes = unsaved.splice(0);
    if (outcomes.length === 0) return;
    await writeOutcomes(folder, identity, outcomes).catch((error: Error) => {
      unsaved = [...outcomes, ...unsaved];
      onError(error);
    });
  }
  function flush(): void {
    timer = undefined;
    nextWrite = performance.now() + MILLISECONDS_BETWEEN_FILES;
    writing = writing.then(write);
  }
  return {
    save(outcome) {
      unsaved.push(outcome);
      timer ??= setTimeout(flush, Math.max(0, nextWrite - performance.now()));
    },
    async stop(isKept) {
      clearTimeout(timer);
      if (isKept) flush();
      await writing;
    },
  };
}

/** The user's own folder, which stays. */
export async function openCheckpoint(
  folder: string,
  identity: Identity,
  onError: (error: Error) => void,
): Promise<Checkpoint> {
  await makeFolder(folder);
  await checkWritable(join(folder, 'tasks-'));
  const { save, stop } = writerOf(folder, identity, 0, onError);
  return { stored: await readOutcomes([folder], identity), save, close: () => stop(true) };
}

async function removeAbandoned(parent: string): Promise<void> {
  for (const name of await readdir(parent)) {
    const path = join(parent, name);
    if (Date.now() - (await stat(path)).mtimeMs > ABANDONED_AFTER_MILLISECONDS) await rm(path, { recursive: true });
  }
}

/** A folder that only this run would find, and that goes when it has finished. One that cannot be read is started anew. */
export async function openPassingCheckpoint(
  parent: string,
  name: string,
  identity: Identity,
  onError: (error: Error) => void,
): Promise<Checkpoint> {
  const folder = join(parent, name);
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true }).catch(() => {});
  await removeAbandoned(parent).catch(() => {});
  const stored = await readOutcomes([folder], identity).catch(() => remove().then(() => readOutcomes([], identity)));
  const { save, stop } = writerOf(folder, identity, UNASKED_AFTER_MILLISECONDS, onError);
  return {
    stored,
    save,
    async close(isFinished) {
      await stop(!isFinished);
      if (isFinished) await remove();
    },
  };
}
