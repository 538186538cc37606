// A forest density as JSON, and back.
import * as v from 'valibot';
import { CELLS } from '../../kernels/density.js';
import { DisjointSets } from '../../kernels/disjoint-sets.js';
import type { ColumnSummary } from '../data/variables.js';
import type { Edge } from '../graph/estimate.js';
import { FOREST_FORMS, type ForestDetails } from '../graph/methods/forest/options.js';
import type { Job, Reported } from '../job.js';
import { LATENT, SUMMARY } from '../margins/stored.js';
import { COUNT, FINITE, REPORT, envelope, insist, numbers, parseStored } from '../models/format.js';
import { quote } from '../wording.js';
import type { Part } from './estimate.js';
import type { StoredMargin } from './fit-margin.js';
import { openGaussianPart, withUnitVariances } from './gaussian.js';

export interface DensityFacts {
  readonly n: number;
  readonly columns: readonly ColumnSummary[];
  /** The column that splits the rows, in the joint form. */
  readonly group: string | null;
  readonly select: 'held-out' | 'cv' | null;
  readonly lambda: number;
  /** Weighted by their mutual information. */
  readonly edges: readonly Edge[];
  readonly details: ForestDetails;
}

export interface DensityModel extends DensityFacts {
  /** One for each group, or else one. */
  readonly parts: readonly Part[];
}

const ROUNDING = 1e-6;
const WHOLE = numbers((value) => Number.isInteger(value) && value >= 0 && value < 2 ** 31, 'whole numbers');
const EDGES = v.array(v.object({ source: v.string(), target: v.string(), weight: FINITE }));

const PART = v.object({
  n: v.pipe(COUNT, v.minValue(1)),
  margins: v.array(
    v.object({
      atoms: numbers(),
      masses: numbers((mass) => mass > 0 && mass <= 1, 'probabilities'),
      knots: numbers(),
      scores: numbers((score) => Math.abs(score) < 10, 'normal scores'),
    }),
  ),
  links: v.array(
    v.object({
      parent: COUNT,
      child: COUNT,
      bandwidth: v.pipe(FINITE, v.minValue(0.01), v.maxValue(10)),
      cells: WHOLE,
      counts: WHOLE,
    }),
  ),
  gaussian: v.nullable(
    v.object({ sources: WHOLE, targets: WHOLE, values: LATENT, diagonal: LATENT, logDeterminant: FINITE }),
  ),
});

const MODEL = v.object({
  ...REPORT,
  n: COUNT,
  columns: v.pipe(v.array(v.object(SUMMARY)), v.minLength(2)),
  group: v.nullable(v.string()),
  select: v.nullable(v.picklist(['held-out', 'cv'])),
  lambda: FINITE,
  edges: EDGES,
  details: v.object({
    form: v.picklist(FOREST_FORMS),
    prior: v.nullable(FINITE),
    groups: v.nullable(v.array(v.object({ label: v.union([v.string(), FINITE]), n: COUNT, edges: EDGES }))),
    blossoms: v.nullable(v.array(v.object({ pedicel: v.nullable(v.string()), columns: v.array(v.string()) }))),
  }),
  parts: v.array(PART),
});

const isRising = (values: readonly number[]): boolean => values.every((value, k) => k === 0 || value > values[k - 1]);

function isWhole({ atoms, masses, knots, scores }: StoredMargin): boolean {
  const mass = masses.reduce((sum, each) => sum + each, 0);
  const addsUp = knots.length === 0 ? Math.abs(mass - 1) < ROUNDING : knots.length > 1 && mass < 1;
  return (
    addsUp && atoms.length === masses.length && knots.length === scores.length && [atoms, knots, scores].every(isRising)
  );
}

/** Returns the columns that are linked. */
function checkLinks({ links, margins }: Part): Set<number> {
  const linked = new Set<number>();
  for (const { parent, child, cells, counts } of links) {
    linked.add(parent);
    insist(Math.max(parent, child) < margins.length && !linked.has(child), 'its links do not form a forest');
    linked.add(child);
    const fits = cells.length === counts.length && isRising(cells) && (cells.at(-1) ?? 0) < CELLS ** 2;
    insist(fits, 'the counts of a link do not fit its cells');
  }
  return linked;
}

async function checkGaussian(job: Job, { gaussian, margins }: Part, linked: Set<number>): Promise<void> {
  if (gaussian === null) return;
  const { sources, targets, values, diagonal, logDeterminant } = gaussian;
  const size = margins.length;
  const hasSizes = diagonal.length === size && sources.length === values.length && targets.length === values.length;
  const arePairs = sources.every((j, e) => j < targets[e] && targets[e] < size);
  insist(
    hasSizes && arePairs && isRising(sources.map((j, e) => j * size + targets[e])),
    'its blossoms do not fit its columns',
  );
  const blossoms = new DisjointSets(size);
  sources.forEach((source, e) => blossoms.join(source, targets[e]));
  insist(new Set([...linked].map((j) => blossoms.root(j))).size === linked.size, 'a blossom has two pedicels');
  insist(
    [...sources, ...targets].every((j) => margins[j].atoms.length === 0),
    'a blossom has a tied column',
  );
  const rescaled = await withUnitVariances(job.engine.host, openGaussianPart(gaussian));
  const isCopula =
    rescaled !== null &&
    Math.abs(rescaled.logDeterminant - logDeterminant) < ROUNDING &&
    rescaled.diagonal.every((entry, j) => Math.abs(entry / diagonal[j] - 1) < ROUNDING);
  insist(isCopula, 'its blossoms are not a positive definite correlation');
}

export function storeDensity(model: DensityModel, report: Reported): object {
  return { ...envelope('forest-density', report), ...structuredClone(model) };
}

export async function restoreDensity(job: Job, stored: unknown): Promise<[DensityModel, Reported]> {
  const { warnings, run, ...model } = structuredClone(parseStored(MODEL, stored));
  const { n, columns, group, edges, details, parts } = model;
  const names = new Set(columns.map(({ name }) => name));
  insist(names.size === columns.length && (group === null || !names.has(group)), 'two columns have one name');
  insist(
    edges.every(({ source, target }) => names.has(source) && names.has(target)),
    'an edge has an unknown column',
  );
  const hasParts = (group === null) === (details.groups === null) && parts.length === (details.groups?.length ?? 1);
  insist(
    hasParts && n > 0 && parts.reduce((sum, part) => sum + part.n, 0) === n,
    'its parts do not fit its groups and rows',
  );
  for (const part of parts) {
    insist(part.margins.length === columns.length, 'its margins do not have the size of its columns');
    part.margins.forEach((margin, j) =>
      insist(isWhole(margin), `the margin of column ${quote(columns[j].name)} is no distribution`),
    );
    await checkGaussian(job, part, checkLinks(part));
  }
  return [model, { warnings, run }];
}
