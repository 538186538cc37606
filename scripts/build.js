import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildKernels } from './build-kernels.js';

rmSync('dist', { recursive: true, force: true });
await buildKernels();
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
for (const project of ['.', 'src/report/browser'])
  execFileSync(process.execPath, [tsc, '--project', project], { stdio: 'inherit' });
chmodSync('dist/src/cli/main.js', 0o755);
