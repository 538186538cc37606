// The scores of some rows: their means and variances, or draws of them. Results are rows by outputs.
import type { Boxes, Gaussian, Posterior } from '../../kernels/latent.js';
import { transpose } from '../../kernels/small-matrices.js';
import { formOf, gaussianOf, withRows } from '../imputation/copula.js';
import { type Job, STREAMS, streamOfRound } from '../job.js';
import { encode, layOut } from '../margins/coding.js';
import { chunksOf, readEntries } from '../margins/entries.js';
import { quantilesOf } from '../margins/quantiles.js';
import { isPoint } from './matrix.js';
import { Points } from './points.js';
import type { Block, Scorer } from './scorer.js';
import { scaleOfStandard } from './standard.js';
import { type Rows, marginOfTerm, valuesOfTerm } from './terms.js';

const SWEEPS = 3;
export const CHAINS = 4;
const WARM_UP = 20;

interface Reader {
  readonly gaussian: Gaussian;
  boxesOf(rows: Int32Array): Boxes;
}

async function readerOf(job: Job, scorer: Scorer, block: Block, rows: Rows, isJoint: boolean): Promise<Reader> {
  const { terms, covariance } = block;
  const gaussian = await gaussianOf(job, { mean: new Float64Array(terms.length), covariance });
  const coding = layOut(terms.map(marginOfTerm), (margin, j) => {
    const { standard } = terms[j];
    if (standard !== undefined) return scaleOfStandard(standard);
    return isPoint(terms[j], scorer.points)
      ? new Points(job.engine.host, margin)
      : quantilesOf(job.engine.host, margin);
  });
  const cells = terms.map((term) => valuesOfTerm(term, rows));
  const form = isJoint ? formOf(gaussian) : { hasRivals: false, tightness: null };
  return { gaussian, boxesOf: (chunk) => encode(coding, readEntries(cells, chunk), form) };
}

function startAtOffsets({ offsets }: Scorer, count: number): Float64Array {
  return new Float64Array(count * offsets.length).map((_, at) => offsets[at % offsets.length]);
}

async function addScores(
  job: Job,
  { terms, weights }: Block,
  latent: Float64Array,
  totals: Float64Array,
): Promise<void> {
  const scores = await job.engine.host.multiply(
    latent,
    transpose(weights, weights.length / terms.length),
    terms.length,
  );
  for (let at = 0; at < scores.length; at++) totals[at] += scores[at];
}

/** For many outputs at little cost: it solves no cells together, and finds no variances. */
export async function roughScores(job: Job, scorer: Scorer, rows: Rows): Promise<Float64Array> {
  const outputs = scorer.offsets.length;
  const totals = startAtOffsets(scorer, rows.n);
  for (const block of scorer.blocks) {
    const { gaussian, boxesOf } = await readerOf(job, scorer, block, rows, false);
    for (const chunk of chunksOf(rows.n, block.terms.length + outputs)) {
      const { means } = await withRows(job, boxesOf(chunk), (latent) => latent.posterior(gaussian, SWEEPS));
      await addScores(job, block, means, totals.subarray(chunk[0] * outputs));
    }
  }
  return totals;
}

/** Adds each output, plus noise of variance 1, as a coordinate that is never seen. */
function withOutputs({ mean, precision }: Gaussian, weights: Float64Array): Gaussian {
  const inputs = mean.length;
  const size = inputs + weights.length / inputs;
  const joint = new Float64Array(size * size);
  for (let j = 0; j < inputs; j++) joint.set(precision.subarray(j * inputs, (j + 1) * inputs), j * size);
  for (let output = inputs; output < size; output++) {
    const own = weights.subarray((output - inputs) * inputs, (output - inputs + 1) * inputs);
    joint[output * (size + 1)] = 1;
    own.forEach((weight, j) => {
      joint[output * size + j] = joint[j * size + output] = -weight;
      own.forEach((other, k) => (joint[j * size + k] += weight * other));
    });
  }
  return { mean: new Float64Array(size), precision: joint };
}

export async function expectScores(job: Job, scorer: Scorer, rows: Rows): Promise<Posterior> {
  const outputs = scorer.offsets.length;
  const [means, variances] = [startAtOffsets(scorer, rows.n), new Float64Array(rows.n * outputs)];
  for (const block of scorer.blocks) {
    const { gaussian, boxesOf } = await readerOf(job, scorer, block, rows, true);
    const joint = withOutputs(gaussian, block.weights);
    const size = joint.mean.length;
    for (const chunk of chunksOf(rows.n, size)) {
      await job.breathe(chunk[0] / rows.n);
      const found = await withRows(job, { ...boxesOf(chunk), size }, (latent) => latent.posterior(joint, SWEEPS));
      chunk.forEach((row, place) => {
        for (let output = 0, at = (place + 1) * size - outputs; output < outputs; output++, at++) {
          means[row * outputs + output] += found.means[at];
          variances[row * outputs + output] += Math.max(0, found.variances[at] - 1);
        }
      });
    }
  }
  return { means, variances };
}

/** Gibbs draws for a chunk of rows at a time: rows by CHAINS by `draws` by outputs. */
export async function* drawScores(job: Job, scorer: Scorer, rows: Rows, draws: number): AsyncGenerator<Float64Array> {
  const readers: Reader[] = [];
  for (const block of scorer.blocks) readers.push(await readerOf(job, scorer, block, rows, true));
  const widest = Math.max(scorer.offsets.length, ...scorer.blocks.map(({ terms }) => terms.length));
  for (const chunk of chunksOf(rows.n, CHAINS * draws * widest)) {
    await job.breathe(chunk[0] / rows.n);
    const chains = new Int32Array(CHAINS * chunk.length).map((_, chain) => chunk[Math.floor(chain / CHAINS)]);
    const totals = startAtOffsets(scorer, chains.length * draws);
    for (const [b, { gaussian, boxesOf }] of readers.entries()) {
      const stream = streamOfRound(STREAMS.scores, b);
      const chain = { seed: job.seed, stream, firstRow: CHAINS * chunk[0], draws, warmUp: WARM_UP, spacing: 1 };
      const drawn = await withRows(job, boxesOf(chains), (latent) => latent.sample(gaussian, chain));
      await addScores(job, scorer.blocks[b], drawn, totals);
    }
    yield totals;
  }
}
