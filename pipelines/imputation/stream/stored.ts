// A stream as JSON, and back.
import * as v from 'valibot';
import type { Job, Reported } from '../../job.js';
import { COLUMNS, checkColumns, isLevel } from '../../margins/stored.js';
import { COUNT, FINITE, POSITIVE, REPORT, envelope, insist, numbers, parseStored } from '../../models/format.js';
import type { FullCopula } from '../copula.js';
import { FULL, restoreFull, storeFull } from '../stored.js';
import type { Detector } from './changes.js';
import { type StreamState, streamWidthOf } from './state.js';

const AT_LEAST_TWO = v.pipe(COUNT, v.minValue(2));
const OPEN_SHARE = v.pipe(POSITIVE, v.ltValue(1));

const DETECTOR = v.object({
  replicas: v.pipe(v.array(FULL), v.minLength(2)),
  average: FULL,
  age: COUNT,
  tests: COUNT,
  surprises: numbers((value) => Math.abs(value) < 1e100),
  alarms: v.array(COUNT),
});

const STREAM = v.object({
  ...REPORT,
  plan: v.object({
    window: AT_LEAST_TWO,
    decay: v.pipe(POSITIVE, v.maxValue(1)),
    step: OPEN_SHARE,
    falseDiscoveryRate: OPEN_SHARE,
    batchSize: AT_LEAST_TWO,
  }),
  n: COUNT,
  columns: COLUMNS,
  windows: v.array(numbers()),
  full: FULL,
  pending: v.array(v.array(v.nullable(FINITE))),
  detector: v.nullable(DETECTOR),
});

export function storeStream({ copula, pending, detector, ...facts }: StreamState, report: Reported): object {
  return {
    ...envelope('stream-imputer', report),
    ...structuredClone(facts),
    full: storeFull(copula),
    pending: pending.map((column) => Array.from(column, (value) => (Number.isNaN(value) ? null : value))),
    detector: detector && {
      ...detector,
      replicas: detector.replicas.map(storeFull),
      average: storeFull(detector.average),
      surprises: [...detector.surprises],
      alarms: [...detector.alarms],
    },
  };
}

function checkRecentRows({
  columns,
  windows,
  pending,
  plan,
}: Pick<v.InferOutput<typeof STREAM>, 'columns' | 'windows' | 'pending' | 'plan'>): void {
  insist(
    windows.length === columns.length && pending.length === columns.length,
    'it lacks the recent values of a column',
  );
  columns.forEach((column, j) => {
    const isKnown = (value: number | null): boolean =>
      value === null || (column.classes ? column.values.includes(value) : isLevel(column, value));
    const hasWindow = (column.classes !== null || windows[j].length > 0) && windows[j].length <= plan.window;
    const hasBatch = pending[j].length === pending[0].length && pending[j].length < plan.batchSize;
    insist(
      hasWindow && hasBatch && [...windows[j], ...pending[j]].every(isKnown),
      `the recent values of column ${j + 1} do not fit`,
    );
  });
}

async function restoreDetector(job: Job, stored: v.InferOutput<typeof DETECTOR>, size: number): Promise<Detector> {
  insist(
    stored.alarms.every((alarm) => alarm <= stored.tests),
    'it has alarms from tests that were not made',
  );
  const replicas: FullCopula[] = [];
  for (const replica of stored.replicas) replicas.push(await restoreFull(job, replica, size));
  return { ...stored, replicas, average: await restoreFull(job, stored.average, size) };
}

export async function restoreStream(job: Job, stored: unknown): Promise<[StreamState, Reported]> {
  const { warnings, run, full, pending, detector, ...facts } = structuredClone(parseStored(STREAM, stored));
  checkColumns(facts.columns);
  checkRecentRows({ ...facts, pending });
  const size = facts.columns.reduce((sum, column) => sum + streamWidthOf(column), 0);
  const state = {
    ...facts,
    copula: await restoreFull(job, full, size),
    pending: pending.map((column) => Float64Array.from(column, (value) => value ?? NaN)),
    detector: detector && (await restoreDetector(job, detector, size)),
  };
  return [state, { warnings, run }];
}
