// Zhao (2022), chapters 5 and 6: exponential, five-level and binary columns, whole or as a stream that changes.
import { fitImputer, fitStreamImputer } from 'sklar';
import { coverageOf, scaledError } from '../../../test/support/imputation.js';
import { randomSource, times } from '../../../test/support/random.js';
import { columnsOf, mapColumns, sliceRows } from '../../../test/support/tables.js';
import { printRow, startTable } from '../../measure.js';
import { repeat } from '../repeat.js';

const KINDS = ['continuous', 'ordinal', 'binary'];
const START_ROWS = 40;

function drawSegment(rows, width, random) {
  const shocks = times(rows, () => times(width, random.normal));
  return times(width, () => {
    const weights = times(width, random.normal);
    const norm = Math.hypot(...weights);
    return shocks.map((row) => row.reduce((sum, shock, k) => sum + shock * weights[k], 0) / norm);
  });
}

function applyMargin(kind, latent) {
  const order = Array.from(latent.keys()).toSorted((a, b) => latent[a] - latent[b]);
  const [least, greatest] = [latent[order[0]], latent[order.at(-1)]];
  const levels = kind === 'binary' ? 2 : 5;
  const cells = latent.map((value) =>
    Math.min(levels - 1, Math.floor((levels * (value - least)) / (greatest - least))),
  );
  if (kind === 'continuous')
    order.forEach((row, rank) => (cells[row] = -3 * Math.log(1 - (rank + 0.5) / order.length)));
  return cells;
}

/** The chance of a hole falls as the value rises. */
function chanceOfHole(kind, value) {
  const [low, high] = { continuous: [3 * Math.log(4 / 3), 3 * Math.log(4)], ordinal: [2, 2], binary: [1, 0] }[kind];
  return value < low ? 0.6 : value > high ? 0.2 : 0.4;
}

/** Each row loses the same share of each kind of column, unless the holes go `byValue`. */
function draw({ segments = 3, rows = 2000, each = 5, holes = 0.4, byValue = false }, seed) {
  const random = randomSource(seed);
  const parts = times(segments, () => drawSegment(rows, 3 * each, random));
  const columns = times(3 * each, (j) => {
    const kind = KINDS[Math.floor(j / each)];
    const latent = parts.flatMap((part) => part[j]);
    return [`${kind} ${j}`, applyMargin(kind, latent)];
  });
  const truth = Object.fromEntries(columns);
  const lots = times(segments * rows, () => KINDS.map(() => times(each, random.uniform)));
  const isHidden = (cell, lot, j) =>
    byValue
      ? lot[j % each] < chanceOfHole(KINDS[Math.floor(j / each)], cell)
      : lot.filter((other) => other < lot[j % each]).length < Math.round(holes * each);
  const masked = mapColumns(truth, (cells, j) =>
    cells.map((cell, row) => (isHidden(cell, lots[row][Math.floor(j / each)], j) ? null : cell)),
  );
  return { truth, masked, types: mapColumns(truth, (_, j) => KINDS[Math.floor(j / each)]) };
}

function errorsByKind(problem, filled) {
  const namesOf = (kind) => Object.keys(filled).filter((name) => name.startsWith(kind));
  return KINDS.map((kind) => scaledError(problem, filled, namesOf(kind)));
}

async function fillAsStream({ masked, types }, options) {
  const first = sliceRows(masked, 0, START_ROWS);
  const imputer = await fitStreamImputer(first, { types, ...options });
  const head = await imputer.transform(first);
  const rest = await imputer.push(sliceRows(masked, START_ROWS));
  const filled = mapColumns(columnsOf(head), (cells, _, name) => [...cells, ...rest.column(name)]);
  return { filled, alarms: rest.tests.filter(({ isChange }) => isChange).map(({ rows }) => rows) };
}

async function wholeTrial(options, seed) {
  const problem = draw({ segments: 1, rows: 6000 }, seed);
  const imputer = await fitImputer(problem.masked, options);
  const { cells } = await imputer.intervals(problem.masked);
  const continuous = cells.filter(({ column }) => column.startsWith('continuous'));
  const filled = columnsOf(await imputer.transform(problem.masked));
  return [...errorsByKind(problem, filled), coverageOf(problem, continuous)];
}

async function streamTrial(design, options, seed) {
  const problem = draw(design, seed);
  return errorsByKind(problem, (await fillAsStream(problem, options)).filled);
}

export async function mixed() {
  startTable('One copula, SMAE', ['Method', 'Published', ...KINDS, 'Coverage, continuous']);
  for (const [name, published, trial] of [
    ['full', '0.79 / 0.84 / 0.63', (seed) => wholeTrial({}, seed)],
    ['mini-batch', '0.79 / 0.83 / 0.63', (seed) => wholeTrial({ batchSize: 100 }, seed)],
    ['stream', '0.80 / 0.84 / 0.63', (seed) => streamTrial({ segments: 1, rows: 6000 }, {}, seed)],
  ])
    printRow([name, published, ...(await repeat(10, trial))]);
}

/** A change is found if an alarm comes within 200 rows. */
async function changeTrial(design, seed) {
  const { alarms } = await fillAsStream(draw(design, seed), { detectChanges: true });
  const changes = times(design.segments - 1, (k) => (k + 1) * design.rows);
  const found = changes.filter((row) => alarms.some((alarm) => alarm > row && alarm <= row + 200)).length;
  return [found, alarms.length - found];
}

export async function stream() {
  startTable('Three copulas in turn, SMAE', ['Design', 'Published', ...KINDS]);
  for (const [name, published, design] of [
    ['20% holes', '0.76 / 0.81 / 0.63', { holes: 0.2 }],
    ['40% holes', '0.84 / 0.89 / 0.72', {}],
    ['60% holes', '0.91 / 0.96 / 0.83', { holes: 0.6 }],
    ['1,000 rows each', '0.87 / 0.90 / 0.75', { rows: 1000 }],
    ['3,000 rows each', '0.83 / 0.88 / 0.70', { rows: 3000 }],
    ['30 columns', '0.85 / 0.90 / 0.74', { each: 10 }],
    ['45 columns', '0.86 / 0.92 / 0.76', { each: 15 }],
    ['low values missing more', '0.89 / 0.99 / 0.73', { byValue: true }],
  ])
    printRow([name, published, ...(await repeat(10, (seed) => streamTrial(design, {}, seed), 2))]);

  startTable('Alarms in 6,000 rows', ['Design', 'Changes found', 'False alarms']);
  printRow(['2 changes', ...(await repeat(10, (seed) => changeTrial({ segments: 3, rows: 2000 }, seed), 2))]);
  printRow(['no change', ...(await repeat(20, (seed) => changeTrial({ segments: 1, rows: 6000 }, seed), 2))]);
}
