// A random half of the rows to screen and fit graphs on, and the other to weigh them.
import { type Job, silenced } from '../../../job.js';
import { dealRows } from '../../../selection/folds.js';
import { listed, quote } from '../../../wording.js';
import type { Evidence } from '../../evidence.js';
import { type Gaussian, openGaussian } from '../../gaussian.js';
import { type GraphData, rowsFor } from '../../graph-data.js';
import type { GraphSettings } from '../../graph-options.js';
import { chooseCutoff } from './cutoff.js';

export interface Half {
  readonly evidence: Evidence;
  readonly matrix: Float64Array;
}

export interface Halves {
  /** The graphical lasso on the fitted half. */
  readonly screen: Gaussian;
  readonly fitted: Half;
  readonly judged: Half;
  readonly cutoff: number;
}

function warnOfConstants(job: Job, halves: readonly GraphData[]): void {
  const names = [...new Set(halves.flatMap(({ rows }) => rows!.constant))];
  if (names.length === 0) return;
  const problem = `In one half of the rows there is only one value of ${listed(names.map(quote))}.`;
  job.warn('constant-in-half', `${problem} Such a column gets no edge; another \`method\` can use it.`, names);
}

export async function splitInHalves(job: Job, data: GraphData, settings: GraphSettings): Promise<Halves> {
  const { engine } = job;
  const { pick, origins } = rowsFor(data, 'Aggregation');
  job.begin('correlating the halves');
  const [firstRows, secondRows] = await dealRows(job, data.n, 2, { origins });
  const [first, second] = [await pick(firstRows), await pick(secondRows)];
  warnOfConstants(job, [first, second]);

  const toHalf = async (evidence: Evidence): Promise<Half> => ({
    evidence,
    matrix: await engine.download(evidence.matrix),
  });
  const screen = await openGaussian(silenced(job), first, settings);
  const [fitted, judged] = [await toHalf(screen.evidence), await toHalf(await second.evidence())];
  engine.release(judged.evidence.matrix);
  const cutoff = settings.cutoff === 'cv' ? await chooseCutoff(job, { pick, origins }, secondRows) : settings.cutoff;
  return { screen, fitted, judged, cutoff };
}
