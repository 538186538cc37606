import { randomUUID } from 'node:crypto';
import { constants, createWriteStream, rmSync } from 'node:fs';
import { access, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { explainFileError } from './file-errors.js';

const BATCH_CHARACTERS = 2 ** 16;
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export type Pieces = Iterable<string> | AsyncIterable<string>;

/** Pieces that must be waited for go out at once. */
function batched(pieces: Pieces): Pieces {
  return Symbol.asyncIterator in pieces ? pieces : joined(pieces);
}

function* joined(pieces: Iterable<string>): Generator<string> {
  let batch = '';
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < BATCH_CHARACTERS) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}

/** A reader that closes the pipe early, as `head` does, is no error. */
export async function writeToStream(stream: Writable, pieces: Pieces): Promise<void> {
  try {
    await pipeline(batched(pieces), stream, { end: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw explainFileError(error, 'write', 'the output');
  }
}

/** Fails now for a path that `writeFileAtomically` would fail on after the work is done. */
export async function checkWritable(path: string): Promise<void> {
  try {
    await access(dirname(path), constants.W_OK);
    if ((await stat(path).catch(() => null))?.isDirectory()) throw Object.assign(new Error(path), { code: 'EISDIR' });
  } catch (error) {
    throw explainFileError(error, 'write', path);
  }
}

/** The file is whole or as it was, also after Ctrl-C. A name that ends in .gz is compressed. */
export async function writeFileAtomically(path: string, pieces: Pieces): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.sklar-${randomUUID()}.tmp`);
  const stop = (signal: NodeJS.Signals): void => {
    // Another listener means to finish the file.
    if (process.listenerCount(signal) > 1) return;
    process.off(signal, stop);
    rmSync(temporary, { force: true });
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    const file = createWriteStream(temporary, { flush: true, mode: (await stat(target).catch(() => null))?.mode });
    await (/\.gz$/i.test(path) ? pipeline(batched(pieces), createGzip(), file) : pipeline(batched(pieces), file));
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw explainFileError(error, 'write', path);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
