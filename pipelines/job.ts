// What every library call shares: its device, its progress, its warnings and its record.
import { createRequire } from 'node:module';
import * as v from 'valibot';
import { type Workload, chooseDevice } from '../kernels/auto.js';
import type { DeviceMatrix, Engine } from '../kernels/contract.js';
import { DEVICES, type Device, type NamedDevice, openEngine } from '../kernels/devices.js';
import { DeviceError, LimitError } from '../kernels/errors.js';
import { Pace } from '../kernels/pace.js';
import { type Settings, oneOf, satisfying, wholeNumber } from './options.js';

export const { version } = createRequire(import.meta.url)('#package.json') as { version: string };

export interface Progress {
  /** The running step, in words for people. */
  readonly stage: string;
  /** The finished share of this step, or null where that is not known. */
  readonly share: number | null;
  /** The stage is a sentence that the user should see now, such as that no worker is running. */
  readonly isNotice?: true;
}

export interface RunOptions {
  /** Where the arithmetic runs. Default 'auto'. */
  readonly device?: Device;
  /** The most threads to use. Default: one for each core. Results do not depend on it. */
  readonly threads?: number;
  /** Default 1. */
  readonly seed?: number;
  /** Stops the work within a second. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Warning {
  readonly code: string;
  readonly message: string;
  /** All the columns concerned; the message names only the first few. */
  readonly columns: readonly string[];
}

export interface Reported {
  readonly warnings: readonly Warning[];
  readonly run: { readonly version: string; readonly device: string; readonly seed: number };
}

export const RUN_SCHEMAS = {
  device: v.optional(oneOf(DEVICES), 'auto'),
  threads: v.optional(wholeNumber(1, 1024)),
  seed: v.optional(wholeNumber(0, Number.MAX_SAFE_INTEGER), 1),
  signal: v.optional(v.instance(AbortSignal, 'an AbortSignal')),
  onProgress: v.optional(
    satisfying<(progress: Progress) => void>((value) => typeof value === 'function', 'a function'),
  ),
};

export interface Job {
  readonly engine: Engine;
  readonly seed: number;
  /** Announces a step, and is a point at which the job can be stopped. */
  begin(stage: string): void;
  /** The same for a step of many parts, whose own progress is not shown. */
  report(stage: string, share: number): void;
  /** Tells the user something now, and not with the result. */
  notify(sentence: string): void;
  /** Lets a long loop on the host be stopped, and reports its finished share. */
  breathe(share?: number): Promise<void>;
  warn(code: string, message: string, columns?: readonly string[]): void;
}

/** What is known of a job before it starts. */
export interface Outline {
  readonly workload?: Workload;
  /** The caller's tensor, if the data is one. */
  readonly tensor?: object;
}

async function runOn<Result extends object>(
  device: NamedDevice,
  { device: asked, threads, seed, signal, onProgress, tensor }: Settings<typeof RUN_SCHEMAS> & Outline,
  work: (job: Job) => Promise<Result>,
  warnings: Warning[],
): Promise<Result & Reported> {
  let stage = 'starting';
  let wholeShare: number | null = null;
  const pace = new Pace(signal);
  const onTick = (share: number | null): void => onProgress?.({ stage, share: wholeShare ?? share });
  function report(name: string, share: number | null): void {
    [stage, wholeShare] = [name, share];
    onTick(null);
    signal?.throwIfAborted();
  }
  const engine = await openEngine(device, { threads, signal, onTick, tensor, isChosen: asked === 'auto' });
  try {
    const result = await work({
      engine,
      seed,
      begin: (name) => report(name, null),
      report,
      notify: (sentence) => onProgress?.({ stage: sentence, share: null, isNotice: true }),
      breathe: async (share) => {
        if (!pace.isDue) return;
        onTick(share ?? null);
        await pace.pause();
      },
      warn: (code, message, columns = []) => void warnings.push({ code, message, columns }),
    });
    for (const warning of engine.warnings()) warnings.push({ ...warning, columns: [] });
    return Object.assign(result, { warnings, run: { version, device: engine.device, seed } });
  } finally {
    engine.close();
  }
}

/** Under `auto`, a job that fails on a GPU starts again on the cpu device, so `work` must leave its inputs unchanged. */
export async function runJob<Result extends object>(
  settings: Settings<typeof RUN_SCHEMAS> & Outline,
  work: (job: Job) => Promise<Result>,
): Promise<Result & Reported> {
  if (settings.device !== 'auto') return runOn(settings.device, settings, work, []);
  const fallBack = (cause: string): Promise<Result & Reported> =>
    runOn('cpu', settings, work, [
      { code: 'gpu-fallback', message: `The job ran on the cpu device. ${cause}`, columns: [] },
    ]);
  const { device, problem } = await chooseDevice(settings.workload, settings.signal);
  if (problem !== undefined) return fallBack(`${problem}, or set \`device\` to cpu.`);
  return runOn(device, settings, work, []).catch((error: unknown) => {
    if (device === 'cpu' || !(error instanceof DeviceError || error instanceof LimitError)) throw error;
    return fallBack(error.message);
  });
}

/** The same job without its warnings or stages, for work on resamples. */
export function silenced(job: Job): Job {
  return { ...job, begin: () => {}, warn: () => {} };
}

/** Downloads a matrix and releases it. */
export async function take({ engine }: Job, matrix: DeviceMatrix): Promise<Float64Array> {
  const values = await engine.download(matrix);
  engine.release(matrix);
  return values;
}

/** Every use of the seed has a stream of its own, so that folds are independent of data simulated with that seed. */
export const STREAMS = {
  folds: 1,
  graph: 2,
  latent: 3,
  holes: 4,
  heldOut: 5,
  loadings: 6,
  bootstrap: 7,
  imputations: 8,
  classes: 9,
  synthetic: 10,
  evaluation: 11,
  replicas: 12,
  scores: 13,
  search: 14,
  permutations: 15,
  resamples: 16,
  trialRows: 17,
};

/** A stream for each repetition of one use. */
export function streamOfRound(stream: number, round: number): number {
  return stream + 256 * (round % 2 ** 24);
}

export async function drawUniform(job: Job, count: number, stream: number): Promise<Float64Array> {
  return take(job, await job.engine.draw(1, count, { distribution: 'uniform', seed: job.seed, stream }));
}
