// A classifier or a regression as JSON, and back.
import * as v from 'valibot';
import type { Job, Reported } from '../job.js';
import { COLUMN, SUMMARY, checkColumns } from '../margins/stored.js';
import { COUNT, FINITE, POSITIVE, REPORT, envelope, insist, parseStored } from '../models/format.js';
import { SCORER, STANDARD, STORED_CORRELATION, restoreScorer, storeScorer } from '../scores/stored.js';
import { VALIDATION } from '../selection/validation.js';
import type { Fitted } from './fit.js';

const FIELDS = {
  ...REPORT,
  n: COUNT,
  columns: v.array(v.object(SUMMARY)),
  target: v.object(COLUMN),
  lambda: v.nullable(FINITE),
  covarianceLambda: v.nullable(FINITE),
  bound: v.optional(v.nullable(FINITE), null),
  nonzeros: v.optional(v.nullable(COUNT), null),
  correlation: STORED_CORRELATION,
  standard: v.optional(v.nullable(STANDARD), null),
  noise: v.nullable(v.pipe(POSITIVE, v.minValue(1e-6), v.maxValue(2))),
  validation: v.object(VALIDATION),
  scorer: SCORER,
};

export function storeFitted(kind: string, { scorer, ...facts }: Fitted<string>, report: Reported): object {
  return { ...envelope(kind, report), ...structuredClone(facts), scorer: storeScorer(scorer) };
}

export async function restoreFitted<Name extends string>(
  job: Job,
  stored: unknown,
  methods: readonly Name[],
): Promise<[Fitted<Name>, Reported]> {
  const schema = v.object({ ...FIELDS, method: v.picklist(methods) });
  const { warnings, run, scorer, method, ...facts } = structuredClone(parseStored(schema, stored));
  checkColumns([facts.target]);
  const isUnordered = method === 'discriminant' || method === 'sparse-lda';
  insist(
    facts.target.values.length > 1 && isUnordered === (facts.noise === null),
    'its target does not fit its method',
  );
  insist(
    (facts.standard !== null) === (facts.correlation !== 'latent' && !isUnordered),
    'its target does not fit its correlation',
  );
  const outputs = isUnordered ? facts.target.values.length : 1;
  return [
    { ...facts, method: method!, scorer: await restoreScorer(job, scorer, outputs) },
    { warnings, run },
  ];
}
