// Nested cross-validation. Whatever is learnt or tuned for a fold never sees that fold's rows.
import { OptionError } from '../../kernels/errors.js';
import { type Job, silenced } from '../job.js';
import { type Dealing, dealRows, orderByContent } from './folds.js';

export interface Trial<Learnt> {
  readonly learnt: Learnt;
  /** Rows that it has not seen. One array serves all trials on a fold. */
  readonly heldOut: Int32Array;
}

export interface Study<Learnt, Model> {
  /** All that can be done on some rows before a setting is chosen. */
  learn(job: Job, rows: Int32Array): Promise<Learnt>;
  /** `trials` are learnt within the rows of `learnt`, if they are asked for. */
  tune(job: Job, learnt: Learnt, trials: () => Promise<Trial<Learnt>[]>): Promise<Model>;
}

export interface FoldPlan {
  readonly n: number;
  readonly folds: number;
  /** Each column's ranks or counts. The folds follow from them, so the order of the rows does not matter. */
  readonly codes: Iterable<ArrayLike<number>>;
  readonly strata?: Dealing['strata'];
}

export interface Validated<Model> {
  readonly model: Model;
  readonly trials: readonly Trial<Model>[];
}

/** The least that leaves 3 rows in a fold, and in what remains without two folds. */
const LEAST_FOLD_ROWS = 3;

/** How many things are learnt. The rows without folds j and k serve both the tuning for j and that for k. */
export function countLearnt(folds: number): number {
  return 1 + folds + (folds * (folds - 1)) / 2;
}

export async function crossValidate<Learnt, Model>(
  job: Job,
  { n, folds: count, codes, strata }: FoldPlan,
  { learn, tune }: Study<Learnt, Model>,
): Promise<Validated<Model>> {
  if (n < LEAST_FOLD_ROWS * count) {
    const problem = `${count} folds need at least ${LEAST_FOLD_ROWS * count} rows, and there are ${n}.`;
    throw new OptionError(
      'too-few-rows',
      `${problem} ${n >= 3 * LEAST_FOLD_ROWS ? 'Lower `folds`, or give' : 'Give'} more rows.`,
    );
  }
  const folds = await dealRows(job, n, count, { order: orderByContent(n, codes), strata });
  const foldOf = new Uint8Array(n);
  folds.forEach((rows, fold) => rows.forEach((row) => (foldOf[row] = fold)));
  const known = new Map<string, Learnt>();

  async function learnWithout(left: readonly number[]): Promise<Learnt> {
    const key = left.toSorted().join();
    if (!known.has(key)) {
      const rows = Int32Array.from(foldOf.keys()).filter((row) => !left.includes(foldOf[row]));
      known.set(key, await learn(left.length === 0 ? job : silenced(job), rows));
    }
    return known.get(key)!;
  }

  async function fitWithout(left: readonly number[]): Promise<Model> {
    return tune(left.length === 0 ? job : silenced(job), await learnWithout(left), async () => {
      const trials: Trial<Learnt>[] = [];
      for (const [fold, heldOut] of folds.entries())
        if (!left.includes(fold)) trials.push({ learnt: await learnWithout([...left, fold]), heldOut });
      return trials;
    });
  }

  job.begin('fitting and tuning');
  const model = await fitWithout([]);
  const trials: Trial<Model>[] = [];
  for (const [fold, heldOut] of folds.entries()) {
    job.begin(`validating on fold ${fold + 1} of ${count}`);
    trials.push({ learnt: await fitWithout([fold]), heldOut });
  }
  return { model, trials };
}
