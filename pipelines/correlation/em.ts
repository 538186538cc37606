// The maximum-likelihood correlation of the copula. Unlike a pair's own rows, it stays right when values are missing at
// random given other columns.
import { DataError } from '../../kernels/errors.js';
import type { Variables } from '../data/variables.js';
import { codingOf } from '../margins/coding.js';
import { fitFull } from '../imputation/em.js';
import { readEntries } from '../margins/entries.js';
import { checkFullFits } from '../imputation/choose.js';
import { LEAST_SHRINK } from '../imputation/m-step.js';
import { finite, tallyValues } from '../margins/quantiles.js';
import { startFull } from '../imputation/start.js';
import type { Job } from '../job.js';
import { rowsOf } from '../labelled-matrix.js';
import { counted } from '../wording.js';
import type { Pointwise } from './estimators.js';
import { latent } from './latent.js';

const PLAN = { shrink: LEAST_SHRINK, tolerance: 0.05, maxIterations: 500, sweeps: 2 };

export async function em(job: Job, variables: Variables): Promise<Pointwise> {
  const { engine } = job;
  const { n } = variables.cells;
  const p = variables.columns.length;
  checkFullFits(p, 'Choose another `correlation`.');
  if (n <= p) {
    const problem = `The em correlation needs more rows than columns, and has ${counted(n, 'row')} of ${p}.`;
    throw new DataError('too-few-rows', `${problem} Choose another \`correlation\`.`);
  }
  // The rank-based estimate knows the shared rows and the noise of each pair.
  const { values: byRanks, tau, shared, noise } = await latent(job, variables);
  engine.release(byRanks, tau);

  job.begin('fitting the copula');
  const cells = (await variables.cells.toHost()).map((column) => column.map(finite));
  const coding = codingOf(
    engine.host,
    variables.columns.map((column, j) => ({ ...column, ...tallyValues(cells[j]), classes: null })),
  );
  const matrix = rowsOf(
    new Float64Array(p * p).map((_, at) => Number(at % (p + 1) === 0)),
    p,
  );
  if (coding.size > 1) {
    const entries = readEntries(cells);
    const { copula, converged } = await fitFull(job, coding, entries, await startFull(job, coding, entries), PLAN);
    if (!converged)
      job.warn(
        'not-converged',
        `EM was still moving after ${PLAN.maxIterations} iterations. Leave out columns with very few values.`,
      );
    const covariance = rowsOf(copula.covariance, coding.size);
    const varying = [...coding.columns.entries()].filter(([, { width }]) => width > 0);
    for (const [j, { first: a }] of varying) {
      for (const [k, { first: b }] of varying)
        if (j !== k) matrix[j][k] = covariance[a][b] / Math.sqrt(covariance[a][a] * covariance[b][b]);
    }
  }
  const unseen = shared && (await engine.findPairs(shared, 0, 1));
  unseen?.sources.forEach((j, pair) => (matrix[j][unseen.targets[pair]] = matrix[unseen.targets[pair]][j] = 0));
  return { values: await engine.upload(matrix), shared, tau: null, noise };
}
