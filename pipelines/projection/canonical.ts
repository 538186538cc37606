import * as v from 'valibot';
import type { SklarError } from '../../kernels/errors.js';
import { COLUMN_SCHEMAS, type ColumnOptions } from '../data/column-options.js';
import type { Table } from '../data/table.js';
import { type Data, toTable } from '../data/to-table.js';
import type { ColumnSummary } from '../data/variables.js';
import { RUN_SCHEMAS, type Reported, type RunOptions, runJob } from '../job.js';
import { NOT_NEGATIVE, oneOf, parseOptions, refuseUnused, satisfying, wholeNumber } from '../options.js';
import { type Weight, listWeights, tabulateScores } from '../scores/read.js';
import { MOST_OUTPUTS } from '../scores/stored.js';
import { FOLDS, type Validation } from '../selection/validation.js';
import { readBlocks } from './blocks.js';
import { SELECTIONS, type Selection } from './canonical-pairs.js';
import { fitBlocks } from './fit-canonical.js';
import { type CanonicalModel, storeCanonical } from './stored.js';

export const SIDES = ['left', 'right'] as const;

export interface CanonicalOptions extends Omit<ColumnOptions, 'columns'>, RunOptions {
  /** The columns of one block. Default: those that are not in the other. */
  readonly left?: readonly string[];
  /** The same for the other block, or a second table with the same rows. */
  readonly right?: readonly string[] | Data;
  /** How many to find. Default 1. */
  readonly pairs?: number;
  /** How the penalties are chosen. Default 'cv'. */
  readonly select?: Selection;
  /** One penalty for both blocks, in place of a criterion. 0 gives the classical analysis. */
  readonly lambda?: number;
  /** From 3 to 10. Default 5. */
  readonly folds?: number;
}

export interface CanonicalPair {
  /** The weights of a latent score with variance 1. */
  readonly left: readonly Weight[];
  readonly right: readonly Weight[];
  /** On the latent scale and in the training rows, so it is optimistic. */
  readonly correlation: number;
  /** Of the scores of rows that took no part in the fit. */
  readonly heldOutCorrelation: number;
  readonly leftLambda: number;
  readonly rightLambda: number;
}

const { columns: NAMES, ...SHARED_COLUMN_SCHEMAS } = COLUMN_SCHEMAS;
const SCHEMAS = {
  left: NAMES,
  right: v.optional(
    satisfying<object>((value) => typeof value === 'object' && value !== null, 'column names or a table'),
  ),
  ...SHARED_COLUMN_SCHEMAS,
  pairs: v.optional(wholeNumber(1, MOST_OUTPUTS), 1),
  select: v.optional(oneOf(SELECTIONS), 'cv'),
  lambda: v.optional(NOT_NEGATIVE),
  folds: FOLDS,
  ...RUN_SCHEMAS,
};

/** Sparse canonical pairs of two blocks of columns. `JSON.stringify` saves them, for `loadModel`. */
export class Canonical implements Reported {
  readonly kind = 'canonical';
  readonly n: number;
  /** The columns of each block. */
  readonly left: readonly ColumnSummary[];
  readonly right: readonly ColumnSummary[];
  /** Null if `lambda` was given. */
  readonly select: Selection | null;
  /** A pair without support has no weights. */
  readonly pairs: readonly CanonicalPair[];
  /** Of the first pair. */
  readonly validation: Validation;
  readonly warnings: Reported['warnings'];
  readonly run: Reported['run'];
  readonly #model: CanonicalModel;

  /** @internal */
  constructor(model: CanonicalModel, { warnings, run }: Reported) {
    this.#model = model;
    this.n = model.n;
    this.left = model.left;
    this.right = model.right;
    this.select = model.select;
    const [left, right] = model.scorers;
    this.pairs = model.pairs.map((facts, k) => ({
      ...facts,
      left: listWeights(left, k),
      right: listWeights(right, k),
    }));
    this.validation = model.validation;
    this.warnings = warnings;
    this.run = run;
  }

  /** One block's scores of some rows, in the columns left1, left2 and so on, or right1. The data may be one record. */
  async transform(
    data: Data,
    options?: RunOptions & { readonly block?: (typeof SIDES)[number] },
  ): Promise<Table & Reported> {
    const { block, ...settings } = parseOptions({ block: v.optional(oneOf(SIDES), 'left'), ...RUN_SCHEMAS }, options);
    return tabulateScores(data, settings, this.#model.scorers[SIDES.indexOf(block)], block).catch(
      (error: SklarError) => {
        if (error.code === 'unknown-column') error.message += ' Or name the other `block`.';
        throw error;
      },
    );
  }

  toJSON(): object {
    return storeCanonical(this.#model, this);
  }
}

/**
 * Sparse canonical correlation analysis on the latent scale (Yoon, Carroll and Gaynanova 2020).
 *
 * @example
 * const { pairs } = await fitCanonical(genes, { right: microbes, pairs: 2 });
 */
export async function fitCanonical(data: Data, options: CanonicalOptions): Promise<Canonical> {
  const settings = parseOptions(SCHEMAS, options);
  if (settings.lambda !== undefined) refuseUnused(options, ['select'], 'with `lambda`');
  const blocks = await readBlocks(await toTable(data, settings.signal), settings);
  const tables = [...new Set(blocks.map(({ table }) => table))];
  const workload = { observations: tables[0].n, variables: tables.reduce((sum, { names }) => sum + names.length, 0) };
  const { warnings, run, ...model } = await runJob({ ...settings, workload }, (job) =>
    fitBlocks(job, blocks, settings),
  );
  return new Canonical(model, { warnings: [...new Map(warnings.map((each) => [each.message, each])).values()], run });
}
