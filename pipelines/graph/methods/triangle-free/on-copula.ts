// The form on the mutual information of the ranks, which Lu and Liu call KITE.
import { isRarerThan, spectrumOf } from '../../../../kernels/chi-squares.js';
import type { Pairs } from '../../../../kernels/contract.js';
import { copulaOf, copulaSpectra } from '../../../../kernels/copula.js';
import { keysOfPairs } from '../../../../kernels/pairs.js';
import { meanOffDiagonal } from '../../../../kernels/small-matrices.js';
import { warnOfDoubtfulPairs } from '../../../correlation/pair-warnings.js';
import { type Job, take } from '../../../job.js';
import { LabelledMatrix, uploadMatrix } from '../../../labelled-matrix.js';
import type { Fitter, GraphFit } from '../../estimator.js';
import type { GraphData, GraphRows } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { forbiddenKeys } from '../../penalty.js';
import { linfoot } from '../linfoot.js';
import { type PairTest, searchFitter } from './search.js';

/** The factor of the paper's rate. A smaller one estimates strong dependence better, and detects weak dependence worse. */
const BANDWIDTH_FACTOR = 0.5;
const POINTS_PER_BANDWIDTH = 3;
/** Less is the rounding of single precision. */
const LEAST_INFORMATION = 5e-7;

interface Smoothing {
  readonly bandwidth: number;
  readonly gridSize: number;
}

interface Measured {
  readonly information: Float64Array;
  /** Linfoot's (1957) measure, which is |r| for a normal pair. */
  readonly strengths: Float64Array;
  readonly shared: Float64Array | null;
  readonly unseen: Pairs | null;
}

function smoothingFor(n: number): Smoothing {
  const bandwidth = BANDWIDTH_FACTOR * (Math.log(Math.max(n, 3)) / Math.max(n, 3)) ** (1 / 6);
  return { bandwidth, gridSize: 4 * Math.ceil(POINTS_PER_BANDWIDTH / bandwidth / 4) };
}

async function toLinfoot(job: Job, information: Float64Array, size: number): Promise<Float64Array> {
  const strengths = new Float64Array(information.length);
  for (let j = 0; j < size; j++) {
    await job.breathe();
    const row = information.subarray(j * size, (j + 1) * size);
    strengths.set(
      row.map((nats) => (nats < LEAST_INFORMATION ? 0 : linfoot(nats))),
      j * size,
    );
    strengths[j * (size + 1)] = 1;
  }
  return strengths;
}

async function measure(job: Job, rows: GraphRows, names: readonly string[], smoothing: Smoothing): Promise<Measured> {
  const { engine } = job;
  const copula: Float64Array[] = [];
  for (const values of await rows.cells.toHost()) {
    await job.breathe();
    copula.push(copulaOf(values));
  }
  job.begin('measuring mutual information');
  const bandwidths = Float64Array.from(rows.ranks.tallies, ({ length }) => (length < 2 ? 0 : smoothing.bandwidth));
  const data = await engine.upload(copula);
  const plan = { kernel: 'reflected', gridSize: smoothing.gridSize, bandwidths, marginalBandwidths: null } as const;
  const { values, shared } = await engine.information(data, plan);
  const information = await take(job, values);
  const strengths = await toLinfoot(job, information, names.length);

  const onDevice = await uploadMatrix(engine, new LabelledMatrix(names, strengths));
  const unseen = await warnOfDoubtfulPairs(job, rows, { values: onDevice, shared, tau: null, noise: null });
  engine.release(data, onDevice, rows.ranks);
  return { information, strengths, shared: shared && (await take(job, shared)), unseen };
}

export async function learnOnCopula(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
): Promise<Fitter<GraphFit, null>> {
  const { n, names } = data;
  const size = names.length;
  const { tallies } = data.rows!.ranks;
  const smoothing = smoothingFor(n);
  // A misspelt name should not wait for the measuring.
  forbiddenKeys(settings, names);
  const { information, strengths, shared, unseen } = await measure(job, data.rows!, names, smoothing);

  async function prepareTest(): Promise<PairTest> {
    const { gridSize, bandwidth } = smoothing;
    const spectra = (await copulaSpectra(job.engine.host, tallies, gridSize, bandwidth, job.breathe)).map(spectrumOf);
    return (j, k, z) =>
      isRarerThan(z, 2 * ((shared?.[j * size + k] ?? n) - 1) * information[j * size + k], spectra[j], spectra[k]);
  }

  // A graph with cycles has no density here, so there is no misfit.
  async function estimate(graph: Pairs): Promise<GraphFit> {
    const weights = keysOfPairs(graph, size).map((key) => information[key]);
    return { ...graph, weights, precision: null, misfit: NaN, parameters: weights.length, residual: 0, iterations: 0 };
  }

  const forbidden = forbiddenKeys(settings, names, unseen);
  return {
    ...searchFitter(job, { strengths, size, forbidden, prepareTest, estimate }, settings),
    noiseLevel: 0,
    sharedRows: shared ? meanOffDiagonal(shared, size) : n,
    account: async () => ({
      correlation: strengths,
      repair: null,
      devices: { pairs: job.engine.device, graph: 'cpu' },
      details: null,
    }),
  };
}
