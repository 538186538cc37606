#!/usr/bin/env node
import { CommanderError } from 'commander';
import { SklarError } from '../../kernels/errors.js';
import { runProgram } from './program.js';
import { forTerminal } from './terminal-text.js';

const BAD_INPUT = 2;

// A reader may close the pipe early, as `head` does.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = BAD_INPUT;
});

try {
  await runProgram(process.argv.slice(2));
} catch (error) {
  if (error instanceof SklarError) process.stderr.write(`error: ${forTerminal(error.message)}\n`);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}
