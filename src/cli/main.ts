#!/usr/bin/env node
import { CommanderError } from 'commander';
import { SklarError } from '../../kernels/errors.js';
import { withoutPasswords } from '../../pipelines/wording.js';
import { runProgram } from './program.js';
import { forTerminal } from './terminal-text.js';

const BAD_INPUT = 2;

// A reader may close the pipe early, as `head` does.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = BAD_INPUT;
});

/** A URL with a password can land anywhere, as when `--queue` is forgotten and it is taken for a file. */
function hideQueues(message: string): string {
  const urls = process.argv.filter((word) => withoutPasswords(word) !== word);
  return urls.reduce((text, url) => text.replaceAll(url, withoutPasswords(url)), message);
}

try {
  await runProgram(process.argv.slice(2));
} catch (error) {
  if (error instanceof SklarError) process.stderr.write(`error: ${forTerminal(hideQueues(error.message))}\n`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}
