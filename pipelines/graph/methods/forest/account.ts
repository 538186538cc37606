// What a forest reports beside its edges.
import { DisjointSets } from '../../../../kernels/disjoint-sets.js';
import type { Branch } from '../../../../kernels/spanning-tree.js';
import { warnOfDoubtfulPairs } from '../../../correlation/pair-warnings.js';
import { ENOUGH_ROWS } from '../../../data/doubts.js';
import type { Job } from '../../../job.js';
import { rowsOf } from '../../../labelled-matrix.js';
import { listed, quote } from '../../../wording.js';
import { type Edge, listEdges } from '../../estimate.js';
import type { GraphData, GraphRows } from '../../graph-data.js';
import type { Structure } from './form.js';
import type { Blossom, ForestDetails, ForestForm } from './options.js';
import type { Sample } from './sample.js';

function edgesOf(forest: readonly Branch[], names: readonly string[]): Edge[] {
  const sources = Int32Array.from(forest, ({ parent, child }) => Math.min(parent, child));
  const targets = Int32Array.from(forest, ({ parent, child }) => Math.max(parent, child));
  return listEdges(
    { sources, targets },
    Float64Array.from(forest, ({ weight }) => weight),
    names,
  );
}

function listBlossoms({ forests: [forest], gaussian }: Structure, names: readonly string[]): Blossom[] {
  const sets = new DisjointSets(names.length);
  gaussian?.sources.forEach((source, e) => sets.join(source, gaussian.targets[e]));
  const members = names.map((): string[] => []);
  names.forEach((name, j) => members[sets.root(j)].push(name));
  const inForest = new Set(forest.flatMap(({ parent, child }) => [names[parent], names[child]]));
  return members
    .filter(({ length }) => length > 1)
    .map((columns) => ({ pedicel: columns.find((name) => inForest.has(name)) ?? null, columns }));
}

export function describeForests(
  { names, rows }: GraphData,
  form: ForestForm,
  tuning: number,
  samples: readonly Sample[],
  structure: Structure,
): ForestDetails {
  const groups = rows!.groups?.labels.map((label, group) => ({
    label,
    n: samples[group].n,
    edges: edgesOf(structure.forests[group], names),
  }));
  return {
    form,
    prior: form === 'scale-free' || form === 'joint' ? tuning : null,
    groups: groups ?? null,
    blossoms: form === 'blossom' ? listBlossoms(structure, names) : null,
  };
}

export async function warnOfPairs(
  job: Job,
  rows: GraphRows,
  samples: readonly Sample[],
  correlation: Float64Array,
): Promise<void> {
  const { engine } = job;
  const size = rows.columns.length;
  const counts = samples.some(({ shared }) => shared !== null)
    ? correlation.map((_, entry) => samples.reduce((sum, { shared, n }) => sum + (shared?.[entry] ?? n), 0))
    : null;
  const values = await engine.upload(rowsOf(correlation, size));
  const shared = counts && (await engine.upload(rowsOf(counts, size)));
  await warnOfDoubtfulPairs(job, rows, { values, shared, tau: null, noise: null });
  engine.release(values, shared);

  const small = rows.groups?.labels.filter((_, group) => samples[group].n < ENOUGH_ROWS) ?? [];
  if (small.length === 0) return;
  const { column } = rows.groups!;
  const problem = `Under ${ENOUGH_ROWS} rows have ${listed(small.map((label) => quote(String(label))))} in ${quote(column)}.`;
  job.warn('small-group', `${problem} The forests of such groups are unreliable; merge them with others.`, [column]);
}
