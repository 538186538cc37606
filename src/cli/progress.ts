// Progress on standard error: one changing line on a terminal, and a line now and then in a log.
import type { Progress } from '../../pipelines/job.js';
import { forTerminal } from './terminal-text.js';

/** In milliseconds. */
const ON_TERMINAL = { first: 300, between: 100 };
const IN_LOG = { first: 30_000, between: 30_000 };
const LONG_ENOUGH_TO_PROJECT = 3000;
const ERASE_LINE = '\r\x1b[K';

function duration(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  if (seconds < 120) return `${seconds.toFixed(0)} s`;
  return seconds < 7200 ? `${(seconds / 60).toFixed(0)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Describes progress, with the time that its stage still needs at the pace so far. */
function describer(): (progress: Progress, now: number) => string {
  let first = { stage: '', share: 0, time: 0 };
  return ({ stage, share }, now) => {
    if (share === null) return stage;
    if (stage !== first.stage || share < first.share) first = { stage, share, time: now };
    const isSteady = now - first.time > LONG_ENOUGH_TO_PROJECT && share > first.share && share < 1;
    const left = isSteady ? `, about ${duration(((now - first.time) * (1 - share)) / (share - first.share))} left` : '';
    return `${stage} ${Math.floor(100 * share)}%${left}`;
  };
}

export async function withProgress<Result>(
  { quiet }: { readonly quiet?: boolean },
  work: (onProgress: ((progress: Progress) => void) | undefined) => Promise<Result>,
): Promise<Result> {
  if (quiet) return work(undefined);
  const { isTTY } = process.stderr;
  const { first, between } = isTTY ? ON_TERMINAL : IN_LOG;
  const [start, describe] = [performance.now(), describer()];
  let [line, nextUpdate, erase] = ['starting', start + first, ''];
  function update(now = performance.now()): void {
    if (now < nextUpdate) return;
    nextUpdate = now + between;
    if (isTTY) erase = ERASE_LINE;
    process.stderr.write(`${erase}${duration(now - start)}  ${line}${isTTY ? '' : '\n'}`);
  }
  // While other threads or machines work, nothing else would move the clock.
  const timer = setInterval(update, 1000).unref();
  try {
    return await work((progress) => {
      if (progress.isNotice) return void process.stderr.write(`${erase}note: ${forTerminal(progress.stage)}\n`);
      line = describe(progress, performance.now());
      update();
    });
  } finally {
    clearInterval(timer);
    if (erase !== '') process.stderr.write(erase);
  }
}
