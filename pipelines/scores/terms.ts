// The terms of a linear model: an ordered column is one, and a nominal column has an indicator for each class.
import type { Workload } from '../../kernels/auto.js';
import type { HostSteps } from '../../kernels/host.js';
import { pickValues } from '../../kernels/small-vectors.js';
import { firstNotBelow } from '../../kernels/sorted.js';
import type { ColumnSettings } from '../data/column-options.js';

import type { Table } from '../data/table.js';
import type { ColumnSummary } from '../data/variables.js';
import type { Job } from '../job.js';
import { groupLevels } from '../margins/classes.js';
import { widthOf } from '../margins/coding.js';
import { type ModelColumn, modelColumns, summaryOf } from '../margins/columns.js';
import { tallyValues, thinKnots } from '../margins/quantiles.js';
import { DataError } from '../../kernels/errors.js';
import { listed, quote } from '../wording.js';
import type { Standard } from './standard.js';

export interface Term extends ModelColumn {
  /** The class that it indicates, or null. */
  readonly group: number | null;
  /** If it counts by its value, and not by its rank. */
  readonly standard?: Standard;
}

/** Some rows of named columns, with NaN for holes. */
export interface Rows {
  readonly n: number;
  cellsOf(name: string): Float64Array;
}

export interface Sample extends Rows {
  readonly terms: readonly Term[];
}

/** A column is copied when it is first read, since a sparse model reads few. */
export function pickRows({ cellsOf }: Rows, rows: Int32Array): Rows {
  const picked = new Map<string, Float64Array>();
  return {
    n: rows.length,
    cellsOf(name) {
      if (!picked.has(name)) picked.set(name, pickValues(cellsOf(name), rows));
      return picked.get(name)!;
    },
  };
}

/** The column with the margin of other cells. A nominal one keeps its values, so its counts may be 0. */
export function withMarginOf<Column extends ModelColumn>(host: HostSteps, column: Column, cells: Float64Array): Column {
  const knots = tallyValues(cells);
  if (column.classes === null) return { ...column, ...thinKnots(host, knots) };
  const countOf = new Map(knots.values.map((value, k) => [value, knots.counts[k]]));
  return { ...column, counts: column.values.map((value) => countOf.get(value) ?? 0) };
}

/** The same terms, with the margins of these rows. */
export function resample(host: HostSteps, sample: Sample, rows: Int32Array): Sample {
  const picked = pickRows(sample, rows);
  return { ...picked, terms: sample.terms.map((term) => withMarginOf(host, term, picked.cellsOf(term.name))) };
}

/** An indicator as a binary column. */
export function marginOfTerm(term: Term): ModelColumn {
  if (term.group === null) return term;
  const totals = [0, 0];
  term.counts.forEach((count, k) => (totals[Number(term.classes![k] === term.group)] += count));
  const values = [0, 1].filter((value) => totals[value] > 0);
  return { ...term, type: 'binary', classes: null, values, counts: values.map((value) => totals[value]) };
}

export function valuesOfTerm({ name, group, values, classes }: Term, { cellsOf }: Rows): Float64Array {
  if (group === null) return cellsOf(name);
  const indicators = new Map(values.map((value, k) => [value, Number(classes![k] === group)]));
  return cellsOf(name).map((value) => indicators.get(value) ?? NaN);
}

/** Each row's place among the term's knots, or -1 for a hole. */
export function codesOfTerm(term: Term, rows: Rows): Int16Array {
  const { values } = marginOfTerm(term);
  const cells = valuesOfTerm(term, rows);
  const codes = new Int16Array(rows.n);
  for (let row = 0; row < rows.n; row++)
    codes[row] = Number.isNaN(cells[row]) ? -1 : Math.min(values.length - 1, firstNotBelow(values, cells[row]));
  return codes;
}

export function* codesOfSamples(...samples: readonly Sample[]): Generator<Int16Array> {
  for (const sample of samples) for (const term of sample.terms) yield codesOfTerm(term, sample);
}

/** What an indicator stands for. The rare labels share one. */
export function levelOfTerm({ group, values, classes, levels }: Term): string | null {
  if (group === null) return null;
  const own = values.filter((_, k) => classes![k] === group);
  return own.length > 1 ? `(${own.length} rare labels)` : (levels?.[own[0]] ?? String(own[0]));
}

function termsOf(host: HostSteps, column: ModelColumn, cells: Float64Array): Term[] {
  const knots = tallyValues(cells);
  if (knots.values.length < 2) return [];
  if (column.classes === null) return [{ ...column, ...thinKnots(host, knots), group: null }];
  const grouped = { ...column, ...knots, classes: groupLevels(knots.counts) };
  return Array.from({ length: widthOf(grouped) }, (_, group) => ({ ...grouped, group }));
}

/** The usable columns of a table, on all its rows or on some. */
export async function readSample(job: Job, table: Table, settings: ColumnSettings, rows?: Int32Array): Promise<Sample> {
  const { columns, cells: whole } = await modelColumns(job, table, settings);
  const cells = new Map(columns.map(({ name }, j) => [name, rows ? pickValues(whole[j], rows) : whole[j]]));
  const termsByColumn = columns.map((column) => termsOf(job.engine.host, column, cells.get(column.name)!));
  const names = columns.map(({ name }) => name);
  const constant = names.filter((_, j) => termsByColumn[j].length === 0);
  if (constant.length === columns.length)
    throw new DataError('too-few-columns', 'No usable column varies in the rows that have a target. Choose others.');
  if (constant.length > 0)
    job.warn('constant-column', `Left out ${listed(constant.map(quote))}: only one value.`, constant);

  return { n: rows?.length ?? table.n, cellsOf: (name) => cells.get(name)!, terms: termsByColumn.flat() };
}

/** The columns behind some terms, each once. */
export function columnsOfTerms(terms: readonly Term[]): ModelColumn[] {
  return [...new Map(terms.map(({ group: _group, ...column }) => [column.name, column])).values()];
}

export function summariseColumns({ terms }: Sample): ColumnSummary[] {
  return columnsOfTerms(terms).map(summaryOf);
}

/** Only to be correlated: the terms are renamed, since two samples may share a name. */
export function joinSamples(...samples: readonly Sample[]): Sample {
  return {
    n: samples[0].n,
    terms: samples.flatMap(({ terms }, k) => terms.map((term) => ({ ...term, name: `${k}${term.name}` }))),
    cellsOf: (name) => samples[Number(name[0])].cellsOf(name.slice(1)),
  };
}

export function workloadOf({ n, names }: Table): Workload {
  return { observations: n, variables: names.length };
}
