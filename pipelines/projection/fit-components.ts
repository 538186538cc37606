// Fits sparse components to a table, and measures them on held-out rows.
import { LimitError, OptionError } from '../../kernels/errors.js';
import type { ColumnSettings } from '../data/column-options.js';
import type { Table } from '../data/table.js';
import type { Job } from '../job.js';
import { correlateTerms, makeDefinite, usualShrink } from '../scores/matrix.js';
import { type CorrelationPlan, scatterTerms, warnOfZeroScales, withoutZeroScales } from '../scores/scatter.js';
import { type Basis, buildScorer } from '../scores/scorer.js';
import { type Sample, codesOfSamples, readSample, resample, summariseColumns, valuesOfTerm } from '../scores/terms.js';
import { type Trial, countLearnt, crossValidate } from '../selection/nested.js';
import { summariseErrors } from '../selection/validation.js';
import { counted } from '../wording.js';
import { type Direction, type Split } from './component-search.js';
import { COMPONENT_METHODS, type ComponentFinder, type ComponentMethod } from './methods.js';
import type { ComponentModel } from './stored.js';
import { addedVariances, correlateScores, withoutSiblings } from './variance.js';

interface ComponentPlan extends ColumnSettings, Record<ComponentFinder['option'], number | undefined> {
  readonly method: ComponentMethod;
  readonly components: number;
  readonly folds: number;
}

interface Learnt extends Basis {
  readonly searched: Float64Array;
}

/** For the matrices of all folds together. */
const MOST_BYTES = 2 ** 32;

function checkShape({ terms: { length } }: Sample, { method, components: count, folds }: ComponentPlan): void {
  if (count > length)
    throw new OptionError(
      'bad-option',
      `The table has only ${counted(length, 'usable column')}. Lower \`components\` to that.`,
    );
  const fitting = Math.floor(Math.sqrt(MOST_BYTES / (8 * (countLearnt(folds) + folds))));
  const most = Math.min(fitting, COMPONENT_METHODS[method].mostColumns);
  if (length <= most) return;
  const [subject, remedy] =
    most < fitting
      ? [`The ${method} method takes`, 'another `method`']
      : [`With ${folds} folds, components take`, '`folds`'];
  throw new LimitError(
    'too-large',
    `${subject} up to ${most} columns, and there are ${length}. Use fewer \`columns\` or ${remedy}.`,
  );
}

async function findBasis(job: Job, sample: Sample, plan: CorrelationPlan): Promise<Basis> {
  const { n, terms } = sample;
  if (plan.correlation === 'latent')
    return { n, terms, matrix: await correlateTerms(job, sample, 'indicators'), points: 'indicators' };
  const columns = terms.map((term) => valuesOfTerm(term, sample));
  const scatter = await scatterTerms(job, terms, columns, plan, 'clip');
  warnOfZeroScales(job, scatter.terms, plan);
  return { n, ...scatter, points: 'all' };
}

export async function fitTable(
  job: Job,
  table: Table,
  settings: ComponentPlan,
  plan: CorrelationPlan,
): Promise<ComponentModel> {
  const { method, folds, components: count } = settings;
  const finder: ComponentFinder = COMPONENT_METHODS[method];
  const search = finder.search(count, settings[finder.option]);
  const sample = await withoutZeroScales(job, await readSample(job, table, settings), plan, count);
  checkShape(sample, settings);
  const size = sample.terms.length;
  const heldOutMatrices = new Map<Int32Array, Float64Array>();

  async function correlateHeldOut(rows: Int32Array): Promise<Float64Array> {
    if (!heldOutMatrices.has(rows))
      heldOutMatrices.set(rows, await correlateScores(job.engine.host, resample(job.engine.host, sample, rows)));
    return heldOutMatrices.get(rows)!;
  }

  async function learn(part: Job, rows: Int32Array): Promise<Learnt> {
    const basis = await findBasis(part, resample(part.engine.host, sample, rows), plan);
    const apart = withoutSiblings(basis.matrix, basis.terms);
    const searched = finder.needsDefinite ? await makeDefinite(part, apart, usualShrink(basis.n)) : apart;
    return { ...basis, matrix: rows.length === sample.n ? basis.matrix : searched, searched };
  }

  async function tune(
    part: Job,
    basis: Learnt,
    findTrials: () => Promise<Trial<Learnt>[]>,
  ): Promise<{ basis: Learnt; directions: Direction[] }> {
    async function findSplits(): Promise<Split[]> {
      const splits: Split[] = [];
      for (const { learnt, heldOut } of await findTrials())
        splits.push({ training: learnt.searched, heldOut: await correlateHeldOut(heldOut) });
      return splits;
    }
    return { basis, directions: await search(part, basis.searched, findSplits, basis.n === sample.n) };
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
    correlation: plan.correlation,
    components: model.directions.map(({ setting }, k) => ({ varianceShare: variances[k] / size, setting })),
    validation: summariseErrors('variance-left', folds, errors, [1 - count / size]),
    scorer: await buildScorer(job, model.basis, vectors),
  };
}
