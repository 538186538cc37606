import { spawnSync } from 'node:child_process';

export const MAIN = 'dist/src/cli/main.js';

export const sklar = (words, input) => spawnSync(process.execPath, [MAIN, ...words], { encoding: 'utf8', input });
export const json = (...words) => JSON.parse(sklar([...words, '--json']).stdout);
