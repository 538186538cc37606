// Components and canonical pairs as JSON, and back.
import * as v from 'valibot';
import type { ColumnSummary } from '../data/variables.js';
import type { Job, Reported } from '../job.js';
import { SUMMARY } from '../margins/stored.js';
import { COUNT, FINITE, REPORT, envelope, parseStored } from '../models/format.js';
import { keyOf } from '../options.js';
import type { Scorer } from '../scores/scorer.js';
import { SCORER, STORED_CORRELATION, restoreScorer, storeScorer } from '../scores/stored.js';
import { VALIDATION } from '../selection/validation.js';
import { SELECTIONS } from './canonical-pairs.js';
import { COMPONENT_METHODS } from './methods.js';

const COLUMNS = v.array(v.object(SUMMARY));

const COMPONENTS = v.object({
  ...REPORT,
  n: COUNT,
  columns: COLUMNS,
  method: keyOf(COMPONENT_METHODS),
  correlation: STORED_CORRELATION,
  components: v.pipe(v.array(v.object({ varianceShare: FINITE, setting: FINITE })), v.nonEmpty()),
  validation: v.object(VALIDATION),
  scorer: SCORER,
});

const PAIR = v.object({ correlation: FINITE, heldOutCorrelation: FINITE, leftLambda: FINITE, rightLambda: FINITE });

const CANONICAL = v.object({
  ...REPORT,
  n: COUNT,
  left: COLUMNS,
  right: COLUMNS,
  select: v.nullable(v.picklist(SELECTIONS)),
  pairs: v.pipe(v.array(PAIR), v.nonEmpty()),
  validation: v.object(VALIDATION),
  scorers: v.pipe(v.array(SCORER), v.length(2)),
});

type Facts<Schema extends v.GenericSchema> = Omit<
  v.InferOutput<Schema>,
  keyof Reported | 'scorer' | 'scorers' | 'columns' | 'left' | 'right'
>;
export type ComponentModel = Facts<typeof COMPONENTS> & {
  readonly columns: readonly ColumnSummary[];
  readonly scorer: Scorer;
};
export type CanonicalModel = Facts<typeof CANONICAL> &
  Record<'left' | 'right', readonly ColumnSummary[]> & { readonly scorers: readonly Scorer[] };

export function storeComponents({ scorer, ...facts }: ComponentModel, report: Reported): object {
  return { ...envelope('components', report), ...structuredClone(facts), scorer: storeScorer(scorer) };
}

export async function restoreComponents(job: Job, stored: unknown): Promise<[ComponentModel, Reported]> {
  const { warnings, run, scorer, ...facts } = structuredClone(parseStored(COMPONENTS, stored));
  return [
    { ...facts, scorer: await restoreScorer(job, scorer, facts.components.length) },
    { warnings, run },
  ];
}

export function storeCanonical({ scorers, ...facts }: CanonicalModel, report: Reported): object {
  return { ...envelope('canonical', report), ...structuredClone(facts), scorers: scorers.map(storeScorer) };
}

export async function restoreCanonical(job: Job, stored: unknown): Promise<[CanonicalModel, Reported]> {
  const { warnings, run, scorers: storedScorers, ...facts } = structuredClone(parseStored(CANONICAL, stored));
  const scorers: Scorer[] = [];
  for (const scorer of storedScorers) scorers.push(await restoreScorer(job, scorer, facts.pairs.length));
  return [
    { ...facts, scorers },
    { warnings, run },
  ];
}
