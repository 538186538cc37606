// A driver that does not suit Dawn prints to the terminal, and a broken one can crash or hang. So the first look at the
// adapters is taken in a process of its own.
import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { unlessAborted } from '../pace.js';
import type { AdapterFacts } from './adapter.js';

const MOST_MILLISECONDS = 30_000;

/** A problem is a cause and a remedy, without a full stop. */
export type Probe = AdapterFacts | { readonly problem: string };

let probed: Promise<Probe> | undefined;

function probe(): Promise<Probe> {
  const script = createRequire(import.meta.url).resolve('#webgpu-probe');
  return new Promise((resolve) => {
    execFile(process.execPath, [script], { timeout: MOST_MILLISECONDS, killSignal: 'SIGKILL' }, (error, output) => {
      if (error === null) resolve(JSON.parse(output.slice(output.lastIndexOf('\n'))));
      else resolve({ problem: `The search for a GPU failed (${error.signal ?? error.code}). Update its driver` });
    });
  });
}

/** Once for the process. */
export function probeAdapter(signal?: AbortSignal): Promise<Probe> {
  return unlessAborted((probed ??= probe()), signal);
}
