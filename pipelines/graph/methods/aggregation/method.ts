// Graphical aggregation (Liu 2016): an average of graph-constrained estimates from one half of the rows, weighted by
// their likelihood on the other.
import { DataError, LimitError, OptionError } from '../../../../kernels/errors.js';
import { keepPairs } from '../../../../kernels/pairs.js';
import type { GraphAverage } from '../../../../kernels/search.js';
import { type Job, STREAMS } from '../../../job.js';
import { selectPenalty } from '../../../selection/path.js';
import { rounded } from '../../../wording.js';
import type { Estimator, Fitter, GraphMethod } from '../../estimator.js';
import { type GaussianFit, WEIGHT_OPTIONS, fromPrecision, judgeByLikelihood, openGaussian } from '../../gaussian.js';
import type { GraphData } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { splitInHalves } from './halves.js';
import type { AggregationDetails } from './options.js';
import { weighGraphs } from './weights.js';

const SUBJECT = 'the aggregation method';
const LEAST_ROWS = 12;
/** A change of the graph costs the square of the columns. */
const MOST_COLUMNS = 2000;
const MOST_CANDIDATES = 50_000;
const STEPS = { perCandidate: 10, least: 2000 };

interface AggregationFit extends GaussianFit {
  readonly details: AggregationDetails;
}

function checkSize({ n, names }: GraphData): void {
  if (names.length > MOST_COLUMNS) {
    const problem = `Aggregation takes at most ${MOST_COLUMNS} columns, and there are ${names.length}.`;
    throw new LimitError('too-large', `${problem} Keep fewer \`columns\`, or choose another \`method\`.`);
  }
  if (n >= LEAST_ROWS) return;
  const problem = `Aggregation splits the rows in two, and needs at least ${LEAST_ROWS} of them; there are ${n}.`;
  throw new DataError('too-few-rows', `${problem} Choose another \`method\`.`);
}

function checkCandidates(count: number, lambda: number): void {
  if (count <= MOST_CANDIDATES) return;
  const problem = `At lambda = ${rounded(lambda)} the screening leaves ${count} pairs, and the limit is ${MOST_CANDIDATES}.`;
  throw new LimitError('too-large', `${problem} Give a larger \`lambda\`.`);
}

function listAverage(
  { precision, frequencies }: GraphAverage,
  names: readonly string[],
): AggregationDetails['average'] {
  const { sources, targets, values, diagonal } = precision;
  const entries = Array.from(frequencies, (frequency, e) => {
    return { source: names[sources[e]], target: names[targets[e]], value: values[e], frequency };
  });
  const visited = entries.filter(({ frequency }) => frequency > 0);
  return { names, diagonal: Array.from(diagonal), entries: visited.toSorted((a, b) => b.frequency - a.frequency) };
}

async function learn(
  job: Job,
  data: GraphData,
  settings: GraphSettings,
): Promise<Fitter<AggregationFit, AggregationDetails>> {
  const { engine, seed } = job;
  const { names } = data;
  checkSize(data);
  const whole = await openGaussian(job, data, settings);

  const { screen, fitted, judged, cutoff } = await splitInHalves(job, data, settings);

  async function fit(lambda: number): Promise<AggregationFit | null> {
    const screened = await screen.solver().solve(lambda);
    if (screened === null) return null;
    const candidates = screened.sources.length;
    checkCandidates(candidates, lambda);

    job.begin(`averaging graphs on ${candidates} candidate edges`);
    const { steps = Math.max(STEPS.least, STEPS.perCandidate * candidates) } = settings;
    const plan = { burnIn: steps, steps, seed, stream: STREAMS.search, onShare: job.breathe };
    const average = await engine.host.search.averageGraphs(weighGraphs(screened, fitted, judged, cutoff), plan);
    if (average === null) return null;

    // The average has an entry wherever the chain has been, and without the rare ones it need not be definite.
    const refit = await whole.solver().refit(keepPairs(screened, (e) => average.frequencies[e] > 0.5));
    if (refit === null) return null;
    const details = { average: listAverage(average, names), candidates, steps, acceptance: average.acceptance, cutoff };
    return { ...fromPrecision(refit), residual: Math.max(refit.residual, screened.residual), details };
  }

  // Chance correlations pass this a few times a column, and an edge far below it could not pay the prior's charge.
  const lightPenalty = Math.sqrt(Math.log(names.length) / Math.max(1, screen.common.sharedRows));
  const fitter: Fitter<AggregationFit, AggregationDetails> = {
    largestPenalty: await engine.largestRatio(screen.evidence.matrix, screen.weights),
    noiseLevel: lightPenalty,
    sharedRows: whole.common.sharedRows,
    fit,
    choose: () => selectPenalty(job, fitter, lightPenalty, settings.tolerance),
    async account(reported) {
      const { devices, ...common } = await whole.common.account();
      return { ...common, devices: { ...devices, graph: 'cpu' }, details: (reported as AggregationFit).details };
    },
  };
  return fitter;
}

export const aggregation: GraphMethod<AggregationDetails> = (
  settings,
): Estimator<AggregationFit, AggregationDetails> => {
  if (settings.matrix) {
    const problem = `\`matrix\` does not suit ${SUBJECT}, which fits graphs to one half of the rows and weighs them on the other.`;
    throw new OptionError('needs-rows', `${problem} Give the table, or choose another \`method\`.`);
  }
  return {
    subject: SUBJECT,
    citation: 'graphical aggregation (Liu 2016)',
    input: 'matrix',
    reads: [...WEIGHT_OPTIONS, 'steps', 'cutoff'],
    selects: ['none', 'ebic', 'hbic', 'cv'],
    weight: 'partial-correlation',
    learn: (job, data) => learn(job, data, settings),
    judge: judgeByLikelihood,
  };
};
