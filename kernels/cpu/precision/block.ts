// One block of the problem in kernel memory, with the steps of block coordinate descent on it.
import type { SparseSymmetric } from '../../contract.js';
import { largestOf } from '../../small-vectors.js';
import { type Grid, byBands, newGrid } from '../linear/grid.js';
import type { Workspace } from '../runtime/workspace.js';
import { type Batch, type Regressions, batchesOf, newRegressions, spreadBatch } from './regressions.js';
import { invertSparse } from './sparse-inverse.js';

export interface BlockMatrices {
  /** The matrix to fit, with any diagonal penalty added. */
  readonly target: Grid;
  readonly weights: Grid | null;
  /** Any positive definite start. It ends as the estimate of the covariance. */
  readonly covariance: Grid;
}

/** A positive definite estimate, with its exact distance from optimality. */
export interface Certificate extends SparseSymmetric {
  readonly logDeterminant: number;
  readonly residual: number;
}

export class Block {
  private readonly space: Workspace;
  private readonly size: number;
  private readonly covariance: Grid;
  /** Problem in assembly/precision/descent.ts. */
  private readonly record: Int32Array;
  private readonly violations: Float64Array;
  private readonly surpluses: Float64Array;
  private readonly marks: Int32Array;
  private regressions: Regressions;
  private batches: Batch[] = [];
  /** Holds the working set, which is replaced at every sweep. */
  private workingSpace: Workspace;

  constructor(space: Workspace, { target, weights, covariance }: BlockMatrices, start: Regressions) {
    this.space = space;
    this.size = target.rows;
    this.covariance = covariance;
    this.violations = space.doubles(this.size);
    this.surpluses = space.doubles(this.size).fill(0);
    this.record = space.record([
      this.size,
      target.data,
      weights?.data ?? null,
      covariance.data,
      this.violations,
      this.surpluses,
    ]);
    this.marks = space.words(this.size * Math.ceil(this.size / 64));
    this.regressions = start;
    this.workingSpace = space.child();
  }

  get leastVariance(): number {
    return this.regressions.variances.reduce((least, variance) => Math.min(least, variance));
  }

  get hasSurplus(): boolean {
    return largestOf(this.surpluses) > 0;
  }

  /** Works on the pairs that have a coefficient or should get one. */
  async focusOnViolators(lambda: number): Promise<void> {
    const { space, size } = this;
    await space.run('markViolatorsTask', byBands(space, size, size / 2), this.record, lambda, this.marks);
    space.call('markSupport', this.regressions.record, size, this.marks);
    await this.adoptMarks();
  }

  /** Works on the pairs that have a coefficient in `graph`, and on no others. */
  async focusOn(graph: Regressions): Promise<void> {
    this.space.call('markSupport', graph.record, this.size, this.marks.fill(0));
    await this.adoptMarks();
  }

  /**
   * Visits every column once, and returns how far from optimal the worst one was.
   *
   * From a covariance that breaks its constraints, a column's residual variance may run out, and the errors then grow.
   * That is rare, so the sweep starts boldly and restores the constraints only once it happens.
   */
  async sweep(lambda: number, isExact = false): Promise<number> {
    const { space, size, regressions } = this;
    const isCautious = this.hasSurplus;
    if (isCautious) {
      const plan = byBands(space, size, (2 * regressions.neighbours.length) / size);
      await space.run('makeFeasibleTask', plan, this.record, regressions.record, lambda);
    }
    for (const batch of this.batches) {
      const plan = {
        tasks: batch.columns.length,
        cost: 0.15 * size * batch.degrees + 2 * batch.squaredDegrees,
        scratchBytes: 8 * space.call('descentScratchDoubles', batch.mostDegree),
      };
      await space.run('descentTask', plan, this.record, regressions.record, batch.largestFirst, lambda, isExact);
      await spreadBatch(space, regressions, batch, this.covariance);
      if (!isCautious && batch.columns.some((column) => this.surpluses[column] > 0)) return this.sweep(lambda, isExact);
    }
    return Math.max(largestOf(this.violations), largestOf(this.surpluses));
  }

  /**
   * Forms the precision matrix and inverts it. Returns null unless it is positive definite. `damping` scales its
   * off-diagonal entries; the conditions are checked on `all` pairs or on the `working` ones.
   */
  certify(lambda: number, pairs: 'all' | 'working', damping = 1): Promise<Certificate | null> {
    return this.check(lambda, pairs, damping, null);
  }

  /** Certifies the start, and makes its inverse the covariance that sweeps go on from. */
  certifyStart(lambda: number, pairs: 'all' | 'working'): Promise<Certificate | null> {
    return this.check(lambda, pairs, 1, this.covariance);
  }

  private check(
    lambda: number,
    pairs: 'all' | 'working',
    damping: number,
    inverse: Grid | null,
  ): Promise<Certificate | null> {
    return this.space.scoped(async (space) => {
      const { size, regressions } = this;
      const entries = space.doubles(regressions.neighbours.length);
      space.call('symmetrise', regressions.record, size, entries, space.ints(size));
      if (damping !== 1) entries.set(entries.map((entry) => damping * entry));
      const diagonal = space.doublesFrom(regressions.variances.map((variance) => 1 / variance));
      const matrix = inverse ?? newGrid(space, size);
      const plan = byBands(space, size, size);
      await space.run('densifyTask', plan, regressions.record, entries, diagonal, size, matrix.data, this.marks);
      const logDeterminant = await invertSparse(space, matrix, this.marks);
      if (Number.isNaN(logDeterminant)) return null;
      const residuals = space.doubles(size);
      const onlyListed = pairs === 'working';
      await space.run(
        'residualTask',
        plan,
        this.record,
        regressions.record,
        entries,
        matrix.data,
        lambda,
        onlyListed,
        residuals,
      );
      return {
        ...this.listEntries(entries),
        diagonal: diagonal.slice(),
        logDeterminant,
        residual: largestOf(residuals),
      };
    });
  }

  private listEntries(entries: Float64Array): Omit<SparseSymmetric, 'diagonal'> {
    const { starts, neighbours } = this.regressions;
    const sources = new Int32Array(entries.length / 2);
    const targets = new Int32Array(sources.length);
    const values = new Float64Array(sources.length);
    let count = 0;
    for (let column = 0; column < this.size; column++) {
      for (let t = starts[column]; t < starts[column + 1]; t++) {
        if (neighbours[t] < column || entries[t] === 0) continue;
        sources[count] = column;
        targets[count] = neighbours[t];
        values[count++] = entries[t];
      }
    }
    return {
      sources: sources.subarray(0, count),
      targets: targets.subarray(0, count),
      values: values.subarray(0, count),
    };
  }

  private async adoptMarks(): Promise<void> {
    const { size, marks } = this;
    const space = this.space.child();
    const starts = space.ints(size + 1);
    space.call('countMarks', marks, size, starts);
    const next = newRegressions(space, starts, starts[size], this.regressions.variances);
    const plan = byBands(space, size, (4 * starts[size]) / size);
    await space.run('adoptMarksTask', plan, marks, size, this.regressions.record, next.record);
    const batchOf = space.ints(size);
    space.call('colourColumns', next.record, size, batchOf, space.ints(size));
    this.workingSpace.dispose();
    this.workingSpace = space;
    this.regressions = next;
    this.batches = batchesOf(space, next, batchOf);
  }
}
