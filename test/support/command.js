import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';

export const MAIN = 'dist/src/cli/main.js';

export const sklar = (words, input) => spawnSync(process.execPath, [MAIN, ...words], { encoding: 'utf8', input });
export const json = (...words) => JSON.parse(sklar([...words, '--json']).stdout);

/** Starting a process takes longer than most small commands do, so these share one. It throws unless all succeed. */
export function sklarInTurn(lines, cwd) {
  const script = `import { runProgram } from ${JSON.stringify(pathToFileURL(resolve(MAIN, '../program.js')))};
    for (const words of ${JSON.stringify(lines)})
      await runProgram(words).catch((cause) => Promise.reject(new Error(words.join(' '), { cause })));`;
  return execFileSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

/** A program in the background, which is killed after the test. `output` grows as it runs. */
export function startProgram(program, words, variables = {}) {
  const child = spawn(program, words, { env: { ...process.env, ...variables } });
  const output = { stdout: '', stderr: '' };
  for (const stream of Object.keys(output)) child[stream].on('data', (chunk) => (output[stream] += chunk));
  onTestFinished(() => child.kill('SIGKILL'));
  return { child, output, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

export const start = (words, variables) => startProgram(process.execPath, [MAIN, ...words], variables);

/** The timeout of the test is the only limit. */
export async function until(condition) {
  while (!(await condition())) await sleep(20);
}
