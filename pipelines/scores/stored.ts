// A scorer as JSON, and back.
import * as v from 'valibot';
import type { Job } from '../job.js';
import { COLUMN, LATENT, checkColumns, checkCovariance } from '../margins/stored.js';
import { COUNT, FINITE, POSITIVE, insist } from '../models/format.js';
import { POINT_KINDS } from './matrix.js';
import { MODEL_CORRELATIONS } from './scatter.js';
import { MOST_BLOCK_TERMS, type Scorer } from './scorer.js';
import { FULL_REACH, TAMINGS } from './standard.js';
import { marginOfTerm } from './terms.js';

export const MOST_OUTPUTS = 100;

export const STORED_CORRELATION = v.optional(v.picklist(MODEL_CORRELATIONS), 'latent');
export const STANDARD = v.object({
  centre: FINITE,
  scale: POSITIVE,
  reach: v.pipe(POSITIVE, v.maxValue(FULL_REACH)),
  taming: v.picklist(TAMINGS),
});

const TERMS = v.array(v.object({ ...COLUMN, group: v.nullable(COUNT), standard: v.optional(STANDARD) }));

export const SCORER = v.object({
  offsets: LATENT,
  points: v.picklist(POINT_KINDS),
  blocks: v.array(
    v.object({
      terms: v.pipe(TERMS, v.nonEmpty(), v.maxLength(MOST_BLOCK_TERMS)),
      covariance: LATENT,
      weights: LATENT,
    }),
  ),
});

type Stored = v.InferOutput<typeof SCORER>;

export function storeScorer({ offsets, points, blocks }: Scorer): object {
  return {
    offsets: [...offsets],
    points,
    blocks: blocks.map(({ terms, covariance, weights }) => ({
      terms: structuredClone(terms),
      covariance: [...covariance],
      weights: [...weights],
    })),
  };
}

export async function restoreScorer(job: Job, stored: Stored, outputs: number): Promise<Scorer> {
  insist(
    stored.offsets.length === outputs && outputs <= MOST_OUTPUTS,
    'its scores do not have the number that it needs',
  );
  const blocks = [];
  for (const { terms, covariance, weights } of stored.blocks) {
    for (const term of terms) {
      checkColumns([term]);
      const isWhole = (term.group === null) === (term.classes === null) && marginOfTerm(term).values.length > 1;
      insist(isWhole, 'one of its terms does not fit its column');
    }
    insist(weights.length === outputs * terms.length, 'its weights do not have the size of its terms');
    blocks.push({
      terms,
      covariance: await checkCovariance(job, covariance, terms.length),
      weights: Float64Array.from(weights),
    });
  }
  return { ...stored, blocks };
}
