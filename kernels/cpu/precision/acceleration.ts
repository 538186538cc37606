// Anderson (1965) acceleration of the sweeps. Where columns share a strong factor, plain sweeps creep along a few slow
// directions; the blend of the last covariances whose steps cancel best jumps ahead along them.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { type Grid, byBands, newGrid, transposed } from '../linear/grid.js';
import { multiply } from '../linear/product.js';
import type { Workspace } from '../runtime/workspace.js';
import { dot, plus } from '../../small-vectors.js';

const MOST_LAYERS = 6;
const MOST_STACK_BYTES = 2 ** 28;
/** Steps are compared through their products with this many fixed vectors, so they need not be stored. */
const PROBES = 4;
const RIDGE = 1e-8;

interface Layer {
  /** The sketch of a covariance after its sweep, and of the step that the sweep made. */
  readonly sketch: Float64Array;
  readonly step: Float64Array;
}

/** The weights with sum 1 under which the steps add up to the least. */
function cancellingWeights(layers: readonly Layer[]): number[] | null {
  const gram = new Matrix(layers.map((a) => layers.map((b) => dot(a.step, b.step) * (a === b ? 1 + RIDGE : 1))));
  const factor = new CholeskyDecomposition(gram);
  if (!factor.isPositiveDefinite()) return null;
  const solution = factor.solve(Matrix.ones(layers.length, 1));
  return solution.div(solution.sum()).to1DArray();
}

export class Accelerator {
  private readonly space: Workspace;
  private readonly covariance: Grid;
  private readonly depth: number;
  private storage: { stack: Float64Array; weights: Float64Array; probes: Grid; sketch: Grid } | undefined;
  private layers: Layer[] = [];
  private steps = 0;
  /** The sketch of the covariance that the last sweep started from. */
  private start: Float64Array | null = null;

  constructor(space: Workspace, covariance: Grid) {
    this.space = space;
    this.covariance = covariance;
    this.depth = Math.min(MOST_LAYERS, Math.floor(MOST_STACK_BYTES / covariance.data.byteLength));
  }

  get wasUsed(): boolean {
    return this.storage !== undefined;
  }

  forget(): void {
    this.layers = [];
    this.steps = 0;
    this.start = null;
  }

  /** Call it after each sweep. The result is not sure to be positive definite. */
  async extrapolate(): Promise<void> {
    if (this.depth < 2) return;
    const { space, covariance, start } = this;
    const storage = (this.storage ??= this.allocate());
    await multiply(space, storage.sketch, covariance, transposed(storage.probes));
    const sketch = storage.sketch.data.slice();
    this.start = sketch;
    if (start === null) return;

    const newest = this.steps++ % this.depth;
    this.layers[newest] = { sketch, step: plus(sketch, -1, start) };
    const weights = cancellingWeights(this.layers) ?? this.layers.map((_, layer) => Number(layer === newest));
    storage.weights.set(weights);
    const plan = byBands(space, covariance.rows, covariance.rows * weights.length);
    await space.run(
      'blendTask',
      plan,
      covariance.data,
      covariance.rows,
      storage.stack,
      newest,
      storage.weights,
      weights.length,
    );
    const none: Float64Array = new Float64Array(sketch.length);
    this.start = this.layers.reduce((sum, layer, k) => plus(sum, weights[k], layer.sketch), none);
  }

  private allocate(): NonNullable<Accelerator['storage']> {
    const { space, depth } = this;
    const size = this.covariance.rows;
    const probes = newGrid(space, PROBES, size);
    // Any fixed values without a pattern will do.
    probes.data.set(probes.data.map((_, i) => Math.sin(i * i + 1)));
    return {
      stack: space.doubles(depth * size * size),
      weights: space.doubles(depth),
      probes,
      sketch: newGrid(space, size, PROBES),
    };
  }
}
