import { spawnSync } from 'node:child_process';

/** Runs a module in a process of its own, with the built library as `sklar`. */
export function runScript(script, variables = {}) {
  return spawnSync(process.execPath, ['--input-type=module', '-e', `import * as sklar from 'sklar';\n${script}`], {
    encoding: 'utf8',
    timeout: 55_000,
    env: { ...process.env, ...variables },
  });
}
