// Keeps long work open to an AbortSignal.
import { setImmediate } from 'node:timers/promises';

const MILLISECONDS_BETWEEN_PAUSES = 30;

/** Lets a long loop on the host be aborted: `if (pace.isDue) await pace.pause()`. */
export class Pace {
  private readonly signal: AbortSignal | undefined;
  private nextPause = performance.now() + MILLISECONDS_BETWEEN_PAUSES;

  constructor(signal: AbortSignal | undefined) {
    this.signal = signal;
  }

  get isDue(): boolean {
    return performance.now() > this.nextPause;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    this.nextPause = performance.now() + MILLISECONDS_BETWEEN_PAUSES;
  }
}

/** Stops waiting for `work` on an abort. It does not stop the work. */
export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}
