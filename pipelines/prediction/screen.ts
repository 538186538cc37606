// Sure independence screening (Fan and Lv 2008), which keeps the cost linear in the columns.
import type { HostSteps } from '../../kernels/host.js';
import type { Job } from '../job.js';

import { type Sample, type Term, codesOfTerm, marginOfTerm } from '../scores/terms.js';
import { rankByStrength } from './candidates.js';

/** The strongest terms, by their ranks among these rows alone. */
export type Screen = (rows: Int32Array, strengthOf: (scores: Float64Array) => number) => Promise<readonly Term[]>;

/** Ranks within any rows follow from these without a sort. */
interface Codes {
  readonly knots: number;
  readonly ofRows: Int16Array;
}

const KEPT = { least: 500, most: 1000 };
const QUANTILES = 1024;

function tabulateQuantiles(host: HostSteps): Float64Array {
  return new Float64Array(QUANTILES).map((_, k) => host.normalQuantile((k + 0.5) / QUANTILES));
}

/** Writes the normal scores of the rows' middle ranks, standardised. `byKnot` is work space. */
function findScores(
  { knots, ofRows }: Codes,
  rows: Int32Array,
  quantiles: Float64Array,
  byKnot: Float64Array,
  scores: Float64Array,
): void {
  byKnot.fill(0, 0, knots);
  let observed = 0;
  for (let i = 0; i < rows.length; i++) {
    if (ofRows[rows[i]] < 0) continue;
    byKnot[ofRows[rows[i]]]++;
    observed++;
  }
  let [below, sum, squares] = [0, 0, 0];
  for (let k = 0; k < knots; k++) {
    const count = byKnot[k];
    if (count === 0) continue;
    byKnot[k] = quantiles[Math.floor((QUANTILES * (below + count / 2)) / observed)];
    below += count;
    sum += count * byKnot[k];
    squares += count * byKnot[k] ** 2;
  }
  const mean = sum / observed;
  const variance = squares / observed - mean * mean;
  const scale = variance > 1e-12 ? 1 / Math.sqrt(variance) : NaN;
  for (let i = 0; i < rows.length; i++)
    scores[i] = ofRows[rows[i]] < 0 ? NaN : scale * (byKnot[ofRows[rows[i]]] - mean);
}

export async function prepareScreen(job: Job, sample: Sample): Promise<Screen> {
  const { n, terms } = sample;
  // It depends on all the rows, so that every fold keeps as many terms.
  const size = Math.max(KEPT.least, Math.min(KEPT.most, n));
  if (terms.length <= size) return async () => terms;
  job.warn(
    'screened',
    `Of ${terms.length} columns and labels, the fit chose among the ${size} most related to the target.`,
  );
  const codes: Codes[] = [];
  for (const term of terms) {
    await job.breathe();
    codes.push({ knots: marginOfTerm(term).values.length, ofRows: codesOfTerm(term, sample) });
  }
  const quantiles = tabulateQuantiles(job.engine.host);
  const byKnot = new Float64Array(n);
  return async (rows, strengthOf) => {
    const scores = new Float64Array(rows.length);
    const strengths: number[] = [];
    for (const ofTerm of codes) {
      await job.breathe();
      findScores(ofTerm, rows, quantiles, byKnot, scores);
      strengths.push(strengthOf(scores));
    }
    const kept = new Set(rankByStrength(strengths).slice(0, size));
    return terms.filter((_, j) => kept.has(j));
  };
}
