// Tests each batch for a change in dependence (Zhao 2022, chapter 6). The stream's matrix is noisy, so the null is not
// drawn from it: replicas of the stream learn from batches drawn from its long-run average, and are as noisy as it is.
import { type Job, STREAMS, streamOfRound, take } from '../../job.js';
import { type Coding, decodeDraw } from '../../margins/coding.js';
import { type FullCopula, gaussianOf } from '../copula.js';
import type { Entries } from '../../margins/entries.js';
import { studentTail } from '../student.js';
import { learn } from './learn.js';

export interface ChangeTest {
  /** The rows that the stream had seen at the end of the batch. */
  readonly rows: number;
  /** How far the batch moved the matrix. */
  readonly statistic: number;
  readonly pValue: number;
  readonly threshold: number;
  readonly isChange: boolean;
}

export interface Detector {
  readonly replicas: readonly FullCopula[];
  readonly average: FullCopula;
  /** The batches since the start or the last change. */
  readonly age: number;
  readonly tests: number;
  /** Since the stream settled. */
  readonly surprises: readonly number[];
  /** The numbers of the tests that found the latest changes. */
  readonly alarms: readonly number[];
}

export interface Step {
  readonly batch: Entries;
  readonly before: FullCopula;
  readonly after: FullCopula;
  /** The rows so far. */
  readonly rows: number;
}

export interface DetectorPlan {
  readonly step: number;
  readonly falseDiscoveryRate: number;
}

const REPLICAS = 50;
/** The replicas count as so many batches of a stream's own surprises, of which it keeps the latest. */
const TRUSTED_BATCHES = 3;
const MOST_SURPRISES = 100;
/** Forgetting older ones only lowers the threshold. */
const MOST_ALARMS = 1000;
/** The average follows a slow drift. */
const LEAST_AVERAGE_WEIGHT = 0.02;

export function newDetector(copula: FullCopula): Detector {
  return {
    replicas: Array.from({ length: REPLICAS }, () => copula),
    average: copula,
    age: 0,
    tests: 0,
    surprises: [],
    alarms: [],
  };
}

/** The batches that the stream needs to forget what came before. With holes, a step learns only a part of its weight. */
function quietBatches(step: number): number {
  return Math.ceil(5 / step);
}

/** The square root of tr(B B), for B = before^-1 after - I. */
async function movement(job: Job, before: FullCopula, after: FullCopula): Promise<number> {
  const size = before.mean.length;
  const change = after.covariance.map((entry, at) => entry - before.covariance[at]);
  const relative = await job.engine.host.multiply((await gaussianOf(job, before)).precision, change, size);
  return Math.sqrt(
    relative.reduce((sum, entry, at) => sum + entry * relative[(at % size) * size + Math.floor(at / size)], 1e-300),
  );
}

/** A batch for each replica, with the holes and the margins of the real one. */
async function drawBatches(
  job: Job,
  coding: Coding,
  { average, replicas }: Detector,
  { batch, rows }: Step,
): Promise<Entries[]> {
  const { engine, seed } = job;
  const { size } = coding;
  const draws = {
    distribution: 'normal',
    seed,
    stream: streamOfRound(STREAMS.replicas, Math.floor(rows / batch.rows)),
  } as const;
  const shocks = await take(job, await engine.draw(replicas.length * batch.rows, size, draws));
  const root = (await engine.host.cholesky(average.covariance))!;
  const upper = root.map((_, at) => root[(at % size) * size + Math.floor(at / size)]);
  const latent = (await engine.host.multiply(shocks, upper, size)).map((value, at) => value + average.mean[at % size]);
  return replicas.map((_, replica) => {
    const values = new Float64Array(batch.values.length);
    for (let row = 0; row < batch.rows; row++) {
      for (let cell = batch.starts[row]; cell < batch.starts[row + 1]; cell++)
        values[cell] = decodeDraw(coding.columns[batch.columns[cell]], latent, (replica * batch.rows + row) * size);
    }
    return { ...batch, values };
  });
}

/** How far the statistic lies above those of the replicas, on the scale of logarithms, in their standard deviations. */
function surpriseOf(statistic: number, nulls: readonly number[]): number {
  const logs = nulls.map(Math.log);
  const mean = logs.reduce((sum, value) => sum + value) / logs.length;
  const variance = logs.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (logs.length - 1);
  return variance < 1e-12 ? 0 : (Math.log(statistic) - mean) / Math.sqrt(variance);
}

/**
 * The thresholds are far below one in the number of replicas, so the tail is Student's. Rows that are no Gaussian copula
 * surprise in every batch, so it is moved and widened by the surprises so far.
 */
function tailOf(surprise: number, past: readonly number[]): number {
  const count = past.length + TRUSTED_BATCHES;
  const centre = Math.max(0, past.reduce((sum, each) => sum + each, 0) / count);
  const variance = past.reduce((sum, each) => sum + (each - centre) ** 2, TRUSTED_BATCHES) / count;
  return studentTail(
    (surprise - centre) / Math.sqrt(Math.max(1, variance) * (1 + 1 / count)),
    Math.min(count + 10, REPLICAS),
  );
}

/** Sums to 1 over all lags (Javanmard and Montanari 2018). */
function spending(lag: number): number {
  return (0.07720838 * Math.log(Math.max(lag, 2))) / (lag * Math.exp(Math.sqrt(Math.log(lag))));
}

/** LORD++ (Ramdas et al. 2017), starting with half of the rate as its wealth. */
export function thresholdAt(test: number, alarms: readonly number[], rate: number): number {
  const earned = alarms.reduce(
    (sum, alarm, order) => sum + (order === 0 ? rate / 2 : rate) * spending(test - alarm),
    0,
  );
  return (rate / 2) * spending(test) + earned;
}

function blend(first: FullCopula, second: FullCopula, weight: number): FullCopula {
  const mix = (part: keyof FullCopula): Float64Array =>
    first[part].map((entry, at) => entry + weight * (second[part][at] - entry));
  return { mean: mix('mean'), covariance: mix('covariance') };
}

/** There is no test while the stream is still settling. */
export async function watch(
  job: Job,
  coding: Coding,
  detector: Detector,
  real: Step,
  { step, falseDiscoveryRate }: DetectorPlan,
): Promise<{ detector: Detector; test: ChangeTest | null }> {
  const replicas: FullCopula[] = [];
  const nulls: number[] = [];
  for (const [replica, batch] of (await drawBatches(job, coding, detector, real)).entries()) {
    replicas.push(await learn(job, coding, detector.replicas[replica], batch, step));
    nulls.push(await movement(job, detector.replicas[replica], replicas[replica]));
  }
  const age = detector.age + 1;
  // Its weight on the batches just after a change fades faster than a plain mean's would.
  const average = blend(detector.average, real.after, Math.max(LEAST_AVERAGE_WEIGHT, 2 / (age + 1)));
  const statistic = await movement(job, real.before, real.after);
  const surprise = surpriseOf(statistic, nulls);
  const surprises = age > quietBatches(step) / 2 ? [...detector.surprises, surprise].slice(-MOST_SURPRISES) : [];
  if (age <= quietBatches(step)) return { detector: { ...detector, replicas, average, age, surprises }, test: null };

  const tests = detector.tests + 1;
  const pValue = tailOf(surprise, detector.surprises);
  const threshold = thresholdAt(tests, detector.alarms, falseDiscoveryRate);
  const isChange = pValue < threshold;
  const alarms = isChange ? [...detector.alarms, tests].slice(-MOST_ALARMS) : detector.alarms;
  return {
    detector: { replicas, average, age: isChange ? 0 : age, tests, surprises, alarms },
    test: { rows: real.rows, statistic, pValue, threshold, isChange },
  };
}
