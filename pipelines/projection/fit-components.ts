// Fits sparse components to a table, and measures them on held-out rows.
import { LimitError, OptionError } from '../../kernels/errors.js';
import type { ColumnSettings } from '../data/column-options.js';
import type { Table } from '../data/table.js';
import type { Job } from '../job.js';
import { correlateTerms, makeDefinite, usualShrink } from '../scores/matrix.js';
import { type Basis, buildScorer } from '../scores/scorer.js';
import { type Sample, codesOfSamples, readSample, resample, summariseColumns } from '../scores/terms.js';
import { type Trial, countLearnt, crossValidate } from '../selection/nested.js';
import { summariseErrors } from '../selection/validation.js';
import { counted } from '../wording.js';
import { type Direction, type Split, findDirections } from './component-search.js';
import { type ComponentMethod, SPARSE_SOLVERS, type SparseSolver } from './sparse-eigenvectors.js';
import type { ComponentModel } from './stored.js';
import { addedVariances, correlateScores, withoutSiblings } from './variance.js';

interface ComponentPlan extends ColumnSettings, Record<SparseSolver['option'], number | undefined> {
  readonly method: ComponentMethod;
  readonly components: number;
  readonly folds: number;
}

interface Learnt extends Basis {
  readonly searched: Float64Array;
}

/** For the matrices of all folds together. */
const MOST_BYTES = 2 ** 32;

function checkShape({ terms: { length } }: Sample, count: number, folds: number): void {
  if (count > length)
    throw new OptionError(
      'bad-option',
      `The table has only ${counted(length, 'usable column')}. Lower \`components\` to that.`,
    );
  const most = Math.floor(Math.sqrt(MOST_BYTES / (8 * (countLearnt(folds) + folds))));
  if (length <= most) return;
  const problem = `With ${folds} folds, components take up to ${most} columns, and there are ${length}.`;
  throw new LimitError('too-large', `${problem} Use fewer \`columns\` or \`folds\`.`);
}

export async function fitTable(job: Job, table: Table, settings: ComponentPlan): Promise<ComponentModel> {
  const { method, folds, components: count } = settings;
  const solver: SparseSolver = SPARSE_SOLVERS[method];
  const sample = await readSample(job, table, settings);
  checkShape(sample, count, folds);
  const size = sample.terms.length;
  const heldOutMatrices = new Map<Int32Array, Float64Array>();

  async function correlateHeldOut(rows: Int32Array): Promise<Float64Array> {
    if (!heldOutMatrices.has(rows))
      heldOutMatrices.set(rows, await correlateScores(job.engine.host, resample(job.engine.host, sample, rows)));
    return heldOutMatrices.get(rows)!;
  }

  async function learn(part: Job, rows: Int32Array): Promise<Learnt> {
    const own = resample(part.engine.host, sample, rows);
    const pointwise = await correlateTerms(part, own, 'indicators');
    const apart = withoutSiblings(pointwise, own.terms);
    const searched = solver.needsDefinite ? await makeDefinite(part, apart, usualShrink(own.n)) : apart;
    return {
      n: own.n,
      terms: own.terms,
      matrix: rows.length === sample.n ? pointwise : searched,
      searched,
      points: 'indicators',
    };
  }

  async function tune(
    part: Job,
    basis: Learnt,
    findTrials: () => Promise<Trial<Learnt>[]>,
  ): Promise<{ basis: Learnt; directions: Direction[] }> {
    const directions = await findDirections(
      part,
      solver,
      basis.searched,
      { count, setting: settings[solver.option] },
      async () => {
        const splits: Split[] = [];
        for (const { learnt, heldOut } of await findTrials())
          splits.push({ training: learnt.searched, heldOut: await correlateHeldOut(heldOut) });
        return splits;
      },
    );
    return { basis, directions };
  }

  const { model, trials } = await crossValidate(
    job,
    { n: sample.n, folds, codes: codesOfSamples(sample) },
    { learn, tune },
  );
  const errors: number[] = [];
  for (const { learnt, heldOut } of trials) {
    const explained = addedVariances(
      await correlateHeldOut(heldOut),
      learnt.directions.map(({ vector }) => vector),
    );
    errors.push(explained.reduce((left, variance) => left - variance / size, 1));
  }
  if (model.directions.some(({ converged }) => !converged))
    job.warn(
      'not-converged',
      'A component was still moving, as happens when two explain as much. Ask for fewer `components`.',
    );
  const vectors = model.directions.map(({ vector }) => vector);
  const variances = addedVariances(model.basis.searched, vectors);
  return {
    n: sample.n,
    columns: summariseColumns(sample),
    method,
    components: model.directions.map(({ setting }, k) => ({ varianceShare: variances[k] / size, setting })),
    validation: summariseErrors('variance-left', folds, errors, [1 - count / size]),
    scorer: await buildScorer(job, model.basis, vectors),
  };
}
