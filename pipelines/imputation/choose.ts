// Chooses the method by the table's shape, and its shrinkage or rank on held-out cells.
import { LimitError, OptionError } from '../../kernels/errors.js';
import { MOST_COORDINATES } from '../../kernels/latent.js';
import type { Job } from '../job.js';
import type { Coding } from '../margins/coding.js';
import { type Cells, readEntries } from '../margins/entries.js';
import { sampleRows } from '../selection/folds.js';
import { counted } from '../wording.js';
import { type Copula, isFull } from './copula.js';
import { holdOut } from './held-out.js';
import { type ImputationMethod, type ModelSettings, askedMethod } from './options.js';
import { mildShrink, searchRank, searchShrink, shrinkFor } from './search.js';
import { startFull } from './start.js';

/** What the search settled. */
export interface Choice {
  readonly method: ImputationMethod;
  /** Null for the low-rank method. */
  readonly shrink: number | null;
  /** The factor on the latent variances that held-out cells called for. */
  readonly inflation: number;
}

export interface Start extends Choice {
  readonly copula: Copula;
}

/** In coordinates, and in rows for each coordinate. */
const WIDE = { always: 400, mayBe: 100, classes: 40, worthTrying: 20, rowsEach: 10 };
/** For each coordinate, the rows that a pair of columns should share: to need no search, and to draw without shrinkage. */
const SHARED_ROWS_EACH = { ample: 20, forDraws: 2 };
const DRAW_PRIOR_ROWS = 2;
/** A rank from here on says that the table has no low rank. */
const HIGH_RANK = 28;
const LONG_ROWS = 20_000;
const START_ROWS = 2000;
/** Of the moments of the factors for every row, and of their table for every coordinate. */
const MOST_FACTOR_BYTES = 2 ** 31;
const LARGEST_SEARCHED_RANK = 56;

function fullMethodFor(n: number): ImputationMethod {
  return n > LONG_ROWS ? 'mini-batch' : 'full';
}

/** A full model solves all of a row's wide intervals together, at cubic cost, and learns many classes slowly. */
function canBeFull({ columns, size }: Coding): boolean {
  const discrete = columns.reduce((sum, { type, width }) => sum + (type === 'continuous' ? 0 : width), 0);
  const classes = columns.reduce((sum, { type, width }) => sum + (type === 'nominal' ? width : 0), 0);
  return size <= WIDE.always && discrete <= WIDE.mayBe && classes <= WIDE.classes;
}

/** The methods that suit the shape. Of two, held-out cells pick one. */
function methodsFor(coding: Coding, n: number, { shrink }: ModelSettings): ImputationMethod[] {
  const { size } = coding;
  if (shrink !== undefined) return [fullMethodFor(n)];
  const isShort = n < WIDE.rowsEach * size;
  if (!canBeFull(coding) || (size > WIDE.mayBe && isShort)) return ['low-rank'];
  return size >= WIDE.worthTrying && isShort ? ['full', 'low-rank'] : [fullMethodFor(n)];
}

export function checkFullFits(size: number, remedy: string): void {
  if (size <= MOST_COORDINATES) return;
  const problem = `A full model may have ${MOST_COORDINATES} latent columns, and this one needs ${size}.`;
  throw new LimitError('too-large', `${problem} ${remedy}`);
}

function checkShape(methods: readonly ImputationMethod[], size: number, n: number, { rank }: ModelSettings): void {
  if (methods[0] !== 'low-rank') return checkFullFits(size, 'Set `method` to low-rank, or use fewer columns.');
  if (rank !== undefined && rank >= Math.max(2, size))
    throw new OptionError('bad-option', `\`rank\` must be below the ${counted(size, 'latent column')}; got ${rank}.`);
  const most = Math.floor(Math.sqrt(MOST_FACTOR_BYTES / (8 * (n + 2 * size)))) - 1;
  if (most >= (rank ?? Math.min(size / 2, n / 2, LARGEST_SEARCHED_RANK))) return;
  throw new LimitError(
    'too-large',
    `A table of this size can have at most ${most} factors. Give a \`rank\` up to that.`,
  );
}

/** In a typical pair of columns. */
function sharedRows({ columns }: Coding, n: number): number {
  const holes = columns.reduce((sum, { missing }) => sum + missing, 0) / (n * columns.length);
  return n * (1 - holes) ** 2;
}

async function search(
  job: Job,
  coding: Coding,
  cells: Cells,
  methods: readonly ImputationMethod[],
  settings: ModelSettings,
): Promise<Start> {
  const split = await holdOut(job, readEntries(cells));
  const lowRank = methods.includes('low-rank') ? await searchRank(job, coding, split, settings.rank) : null;
  const mayBeFull =
    askedMethod(settings) === null && lowRank !== null && lowRank.setting >= HIGH_RANK && canBeFull(coding);
  const full = methods[0] !== 'low-rank' || mayBeFull ? await searchShrink(job, coding, split, settings.shrink) : null;
  const { copula, inflation, setting } = full && full.score >= (lowRank?.score ?? -Infinity) ? full : lowRank!;
  return isFull(copula)
    ? { method: mayBeFull ? 'full' : methods[0], shrink: setting, inflation, copula }
    : { method: 'low-rank', shrink: null, inflation, copula };
}

/** The shrinkage or the rank that predicts best would weaken the dependence in draws, so they do without if they can. */
export async function choose(
  job: Job,
  coding: Coding,
  cells: Cells,
  settings: ModelSettings,
  isForDraws: boolean,
): Promise<Start> {
  const n = cells[0].length;
  const asked = askedMethod(settings);
  const rowsEach = sharedRows(coding, n) / coding.size;
  const drawsFreely =
    isForDraws && rowsEach >= SHARED_ROWS_EACH.forDraws && (asked === null ? canBeFull(coding) : asked !== 'low-rank');
  const methods = asked !== null ? [asked] : drawsFreely ? [fullMethodFor(n)] : methodsFor(coding, n, settings);
  checkShape(methods, coding.size, n, settings);
  if (!drawsFreely && (methods[0] === 'low-rank' || rowsEach < SHARED_ROWS_EACH.ample))
    return search(job, coding, cells, methods, settings);
  job.begin('correlating');
  const rows = await sampleRows(job, n, Math.max(START_ROWS, (SHARED_ROWS_EACH.ample * n) / rowsEach));
  const copula = await startFull(job, coding, readEntries(cells, rows));
  const shrink = settings.shrink ?? (isForDraws ? shrinkFor(DRAW_PRIOR_ROWS, n) : await mildShrink(job, copula, n));
  return { method: methods[0], shrink, inflation: 1, copula };
}
