// The logarithm of the density of new rows: that of the margins, plus that of the copula.
import { CELLS, type Columns, type Link } from '../../kernels/density.js';
import { concatenate, pickValues } from '../../kernels/small-vectors.js';
import { refuseInfinities } from '../data/doubts.js';
import { hasInfinity } from '../data/source.js';
import type { Table } from '../data/table.js';
import type { Job } from '../job.js';
import type { ModelColumn } from '../margins/columns.js';
import { readColumns } from '../margins/match.js';
import { checkPresent } from '../scores/read.js';
import { listed, quote } from '../wording.js';
import type { Part, StoredLink } from './estimate.js';
import { openGaussianPart } from './gaussian.js';
import { Margin } from './margin.js';
import type { DensityModel } from './stored.js';

function openLink({ cells, counts, ...link }: StoredLink): Link {
  const table = new Float64Array(CELLS ** 2);
  cells.forEach((cell, place) => (table[cell] = counts[place]));
  return { ...link, counts: table };
}

/** The columns with a value that the model does not know join `unseen`. */
async function scorePart(job: Job, part: Part, cells: Columns, unseen: Set<number>): Promise<Float64Array> {
  const { host } = job.engine;
  const sums = new Float64Array(cells[0].length);
  const [scores, masses]: Float64Array[][] = [[], []];
  for (const [j, stored] of part.margins.entries()) {
    const margin = new Margin(host, stored);
    const placed = margin.place(cells[j]);
    placed.logDensities.forEach((logDensity, row) => (sums[row] += logDensity));
    scores.push(placed.scores);
    masses.push(margin.cellMasses());
    if (placed.hasUnseen) unseen.add(j);
    await job.breathe((j + 1) / cells.length);
  }
  const gaussian = part.gaussian && openGaussianPart(part.gaussian);
  const copula = { links: part.links.map(openLink), masses: concatenate(masses), gaussian };
  return (await host.density.logCopula(scores, copula)).map((logarithm, row) => logarithm + sums[row]);
}

/** The cells, and each row's group, which is NaN where it is not known. */
function readRows(job: Job, { columns, group, details }: DensityModel, table: Table): [Columns, Float64Array] {
  const known = columns.map((column): ModelColumn => ({ ...column, values: [], counts: [], classes: null }));
  if (group !== null)
    known.push({ ...known[0], name: group, levels: details.groups!.map(({ label }) => String(label)) });
  const names = known.map(({ name }) => name);
  checkPresent(job, names, table);
  const cells = readColumns(job, known, table);
  refuseInfinities(
    'A density',
    names.filter((_, j) => hasInfinity(cells[j])),
  );
  return [cells.slice(0, columns.length), cells[columns.length] ?? new Float64Array(table.n)];
}

function logSum(first: number, second: number): number {
  return Math.max(first, second) + Math.log1p(Math.exp(-Math.abs(first - second)));
}

export async function logDensities(job: Job, model: DensityModel, table: Table): Promise<number[]> {
  const [cells, groups] = readRows(job, model, table);
  job.begin('scoring the rows');
  const sums = Array.from(groups, () => -Infinity);
  const unseen = new Set<number>();
  for (const [group, part] of model.parts.entries()) {
    const rows = Int32Array.from(groups.keys()).filter((row) => groups[row] === group || Number.isNaN(groups[row]));
    if (rows.length === 0) continue;
    const theirs = cells.map((column) => pickValues(column, rows));
    const logarithms = await scorePart(job, part, theirs, unseen);
    const logShare = Math.log(part.n / model.n);
    rows.forEach((row, place) => {
      sums[row] = groups[row] === group ? logarithms[place] : logSum(sums[row], logShare + logarithms[place]);
    });
  }
  const names = model.columns.filter((_, j) => unseen.has(j)).map(({ name }) => name);
  if (names.length > 0) {
    const problem = `The model has not seen some values of ${listed(names.map(quote))}, and each counts as the nearest that it has.`;
    job.warn('unseen-value', `${problem} To give all values a density, fit with \`types\` continuous.`, names);
  }
  return sums;
}
