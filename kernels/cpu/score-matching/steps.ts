import type { SparseSymmetric } from '../../contract.js';
import type {
  HoleCorrection,
  RowLoss,
  ScoreAim,
  ScoreFit,
  ScoreLimits,
  ScoreLoss,
  ScoreMatchingSteps,
  ScoreParameters,
  ScoreRows,
} from '../../score-matching.js';
import { bilinear, submatrix } from '../../small-matrices.js';
import type { Workspace } from '../runtime/workspace.js';
import { type Cells, findOwnBasis, linearOf, placeCells, toQuadratic } from './cells.js';
import { minimise } from './minimise.js';
import { openRowBlocks } from './row-blocks.js';
import { type Blocks, adjacencyOf } from './working-set.js';

function placeLimits(space: Workspace, limits: ScoreLimits): ScoreLimits {
  return { ...limits, weights: limits.weights && space.doublesFrom(limits.weights) };
}

/** Every column has the same Gram matrix, and its one own parameter has that matrix's row. */
function gaussianLoss(space: Workspace, given: Float64Array, givenLimits: ScoreLimits): ScoreLoss {
  const size = Math.sqrt(given.length);
  const matrix = space.doublesFrom(given);
  const blocks: Blocks = {
    size,
    terms: 1,
    owns: 1,
    record: space.record([size, 1, 1, matrix, space.doubles(size).fill(-1), space.doubles(size * size).fill(0)]),
    findRows: async (columns) => columns.map((_, end) => matrix.byteOffset + 8 * size * columns[end ^ 1]),
  };
  const limits = placeLimits(space, givenLimits);
  return { minimise: (aim) => minimise(space, blocks, limits, aim) };
}

async function gaussianLossOn(space: Workspace, matrix: Float64Array, precision: SparseSymmetric): Promise<number> {
  const { values, diagonal } = precision;
  const size = diagonal.length;
  const { starts, ends, columns } = adjacencyOf(precision, size);
  let loss = 0;
  for (let j = 0; j < size; j++) {
    const own = ends.subarray(starts[j], starts[j + 1]);
    const support = Int32Array.of(j, ...own.map((end) => columns[end ^ 1]));
    const entries = Float64Array.from(support, (_, at) => (at === 0 ? diagonal[j] : values[own[at - 1] >> 1]));
    loss += bilinear(entries, submatrix(matrix, support)) / 2 - diagonal[j];
    if (space.pace.isDue) await space.pace.pause();
  }
  return loss;
}

/** Fills the `RowFit` of assembly/score-matching/slopes.ts. */
async function evaluateRows(
  space: Workspace,
  { record: cells, size, terms, stride }: Cells,
  weights: ScoreRows['weights'],
  parameters: ScoreParameters,
): Promise<{ record: Int32Array; losses: Float64Array }> {
  const { starts, ends, columns } = adjacencyOf(parameters, size);
  const owns = weights.flatMap((weight, j) => {
    const slope = [parameters.own[2 * j], parameters.own[2 * j + 1]];
    return [slope, linearOf(weight, slope)].flatMap(toQuadratic);
  });
  const losses = space.doubles(size);
  const record = space.record([
    ...[starts, ends, columns].map((list) => space.intsFrom(list)),
    ...[parameters.values, owns].map((list) => space.doublesFrom(list)),
    space.doubles(size * stride),
    losses,
  ]);
  const plan = { tasks: size, cost: 3 * terms * stride * (size + ends.length), scratchBytes: 8 * stride };
  await space.run('scoreSlopesTask', plan, cells, record);
  return { record, losses };
}

async function rowLoss(
  space: Workspace,
  rows: ScoreRows,
  correction: HoleCorrection,
  givenLimits: ScoreLimits,
): Promise<RowLoss> {
  const { weights } = rows;
  const bases = rows.columns.map((column, j) => findOwnBasis(column, weights[j]));
  const cells = placeCells(space, rows, bases);
  const blocks = await openRowBlocks(space, cells, bases, correction);
  const limits = placeLimits(space, givenLimits);

  async function minimiseRows(aim: ScoreAim): Promise<ScoreFit | null> {
    const fit = await minimise(space, blocks, limits, aim);
    const own = fit?.own.map((_, at) =>
      bases[at >> 1].slopes.reduce((sum, slope, k) => sum + fit.own[(at & ~1) + k] * (slope[at & 1] ?? 0), 0),
    );
    return fit && { ...fit, own: own! };
  }

  const noiseGains = (fit: ScoreFit): Promise<Float64Array> =>
    space.scoped(async (temporary) => {
      const { record } = await evaluateRows(temporary, cells, weights, fit);
      const tasks = fit.sources.length;
      const [curvatures, gains] = [temporary.doublesFrom(fit.curvatures), temporary.doubles(tasks)];
      const plan = {
        tasks,
        cost: 12 * tasks * cells.terms * cells.stride,
        scratchBytes: 8 * space.call('scoreNoiseDoubles', cells.stride),
      };
      await space.run('scoreNoiseTask', plan, cells.record, record, blocks.ownRows, curvatures, gains);
      return gains.slice();
    });
  return { minimise: minimiseRows, noiseGains };
}

export function scoreMatchingSteps(root: Workspace): ScoreMatchingSteps {
  return {
    gaussianLoss: (matrix, limits) => gaussianLoss(root.child(), matrix, limits),
    gaussianLossOn: (matrix, precision) => gaussianLossOn(root, matrix, precision),
    rowLoss: (rows, correction, limits) => rowLoss(root.child(), rows, correction, limits),
    lossOn: (rows, parameters) =>
      root.scoped(async (space) => {
        const { losses } = await evaluateRows(space, placeCells(space, rows), rows.weights, parameters);
        return losses.reduce((sum, loss) => sum + loss, 0);
      }),
  };
}
