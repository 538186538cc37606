// How the rows of a stream arrive.
import { unlessAborted } from '../../../kernels/pace.js';
import type { TextRecord } from '../../io/read/records.js';
import { STOP_SIGNALS } from '../../io/write-text.js';

/** The rows as they come. The first part has exactly `startRows`, unless that is 0. */
export async function* inParts(batches: AsyncIterable<TextRecord[]>, startRows: number): AsyncGenerator<TextRecord[]> {
  let waiting: TextRecord[] = [];
  let isStarted = false;
  for await (const batch of batches) {
    waiting = waiting.concat(batch);
    while (waiting.length >= Math.max(1, isStarted ? 1 : startRows)) {
      yield waiting.splice(0, isStarted || startRows === 0 ? waiting.length : startRows);
      isStarted = true;
    }
  }
  if (!isStarted) yield waiting;
}

/** Standard input may never end, so the first Ctrl-C ends it, and the outputs are finished. */
export async function* untilStopped(batches: AsyncIterator<TextRecord[]>): AsyncGenerator<TextRecord[]> {
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    while (!stopper.signal.aborted) {
      const { done, value } = await unlessAborted(batches.next(), stopper.signal);
      if (done) return;
      yield value;
    }
  } catch (error) {
    if (error !== stopper.signal.reason) throw error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    process.stdin.destroy();
  }
}
