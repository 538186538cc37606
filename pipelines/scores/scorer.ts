// Linear functions of a row's latent values. A hole or a tied value is known only up to its distribution, given the
// other terms of its block.
import { scaleBothSides, submatrix } from '../../kernels/small-matrices.js';
import type { Job } from '../job.js';
import { type PointKind, makeDefinite } from './matrix.js';
import { type Term, marginOfTerm } from './terms.js';

export interface Block {
  readonly terms: readonly Term[];
  readonly covariance: Float64Array;
  /** Outputs by terms. */
  readonly weights: Float64Array;
}

export interface Scorer {
  /** One for each output. */
  readonly offsets: readonly number[];
  readonly points: PointKind;
  /** They are taken to be independent, which keeps the cost linear in the terms. */
  readonly blocks: readonly Block[];
}

/** What some rows say about the terms. */
export interface Basis {
  readonly n: number;
  readonly terms: readonly Term[];
  readonly matrix: Float64Array;
  readonly points: PointKind;
  /** Of the terms, if they are not 1. */
  readonly spreads?: readonly number[];
}

/** Each output's weight on every term. */
export type Weights = readonly Float64Array[];

export const MOST_BLOCK_TERMS = 64;
const MOST_COMPANIONS = 3;
/** A companion's correlation must reach both this and so many standard errors. */
const COMPANION = { correlation: 0.2, standardErrors: 4 };
/** The identity counts as so many rows for each term of a block. */
const PRIOR_ROWS = 0.5;

/** The terms without a weight that say most about this one, where its own cell does not. */
function companionsOf({ n, terms, matrix }: Basis, j: number, isFree: (k: number) => boolean): number[] {
  const strengthOf = (k: number): number => Math.abs(matrix[j * terms.length + k]);
  const least = Math.max(COMPANION.correlation, COMPANION.standardErrors / Math.sqrt(n));
  const strong: number[] = [];
  for (let k = 0; k < terms.length; k++)
    if (strengthOf(k) >= least && isFree(k) && terms[k].name !== terms[j].name) strong.push(k);
  return strong.toSorted((a, b) => strengthOf(b) - strengthOf(a)).slice(0, MOST_COMPANIONS);
}

/** The most important terms come first, so they share a block. */
function arrangeBlocks(basis: Basis, weights: Weights): number[][] {
  const importance = new Float64Array(basis.terms.length);
  for (const output of weights) for (let j = 0; j < output.length; j++) importance[j] += Math.abs(output[j]);
  const waiting = basis.terms.map((term) => marginOfTerm(term).values.length > 1 && term.standard?.scale !== 0);
  const weighted = Array.from(importance.keys()).filter((j) => importance[j] > 0 && waiting[j]);
  const blocks: number[][] = [];
  for (const j of weighted.toSorted((a, b) => importance[b] - importance[a])) {
    if (!waiting[j]) continue;
    waiting[j] = false;
    const members = [j, ...companionsOf(basis, j, (k) => waiting[k])];
    for (const k of members) waiting[k] = false;
    if (blocks.length === 0 || blocks.at(-1)!.length + members.length > MOST_BLOCK_TERMS) blocks.push([]);
    blocks.at(-1)!.push(...members);
  }
  return blocks;
}

export async function buildScorer(
  job: Job,
  basis: Basis,
  weights: Weights,
  offsets?: readonly number[],
): Promise<Scorer> {
  const blocks: Block[] = [];
  for (const members of arrangeBlocks(basis, weights)) {
    const priorRows = PRIOR_ROWS * members.length;
    const shrink = Math.max(0.001, priorRows / (priorRows + basis.n));
    const correlations = await makeDefinite(job, submatrix(basis.matrix, members), shrink);
    blocks.push({
      terms: members.map((j) => basis.terms[j]),
      covariance: scaleBothSides(
        correlations,
        members.map((j) => basis.spreads?.[j] ?? 1),
      ),
      weights: Float64Array.from(weights.flatMap((output) => members.map((j) => output[j]))),
    });
  }
  return { offsets: offsets ?? weights.map(() => 0), points: basis.points, blocks };
}

/** Every output times `slope`, plus `intercept`. */
export function rescale({ offsets, points, blocks }: Scorer, slope: number, intercept: number): Scorer {
  return {
    offsets: offsets.map((offset) => intercept + slope * offset),
    points,
    blocks: blocks.map((block) => ({ ...block, weights: block.weights.map((weight) => slope * weight + 0) })),
  };
}

/** The outputs from `count` on lose their weights. */
export function keepOutputs(scorer: Scorer, count: number): Scorer {
  const blocks = scorer.blocks.map((block) => ({
    ...block,
    weights: block.weights.slice().fill(0, count * block.terms.length),
  }));
  return { ...scorer, blocks: blocks.filter(({ weights }) => weights.some((weight) => weight !== 0)) };
}

/** The nonzero weights of one output, the largest first. */
export function weightsOf({ blocks }: Scorer, output: number): { term: Term; weight: number }[] {
  return blocks
    .flatMap(({ terms, weights }) => terms.map((term, j) => ({ term, weight: weights[output * terms.length + j] })))
    .filter(({ weight }) => weight !== 0)
    .toSorted((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
}
