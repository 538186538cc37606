import type { Progress } from '../../pipelines/job.js';

const QUIET_MILLISECONDS = 300;
const MILLISECONDS_BETWEEN_UPDATES = 100;
const ERASE_LINE = '\r\x1b[K';

/** Runs `work` with a line of progress on standard error, if that is a terminal and the work takes a while. */
export async function withProgress<Result>(
  { quiet }: { readonly quiet?: boolean },
  work: (onProgress: ((progress: Progress) => void) | undefined) => Promise<Result>,
): Promise<Result> {
  if (quiet || !process.stderr.isTTY) return work(undefined);
  const start = performance.now();
  let nextUpdate = start + QUIET_MILLISECONDS;
  try {
    return await work(({ stage, share }) => {
      const now = performance.now();
      if (now < nextUpdate) return;
      nextUpdate = now + MILLISECONDS_BETWEEN_UPDATES;
      const percent = share === null ? '' : ` ${Math.floor(100 * share)}%`;
      process.stderr.write(`${ERASE_LINE}${((now - start) / 1000).toFixed(0)} s  ${stage}${percent}`);
    });
  } finally {
    if (nextUpdate > start + QUIET_MILLISECONDS) process.stderr.write(ERASE_LINE);
  }
}
