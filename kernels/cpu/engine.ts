// The `cpu` device: float64 WebAssembly kernels on threads that share one memory.
import type { DeviceMatrix, Engine, EngineSettings, PrecisionProblem, Ranks } from '../contract.js';
import { LimitError } from '../errors.js';
import { invertBridges } from './bridge.js';
import { concordance } from './concordance.js';
import { factorise, invert } from './linear/cholesky.js';
import { type Grid, copyGrid, newGrid } from './linear/grid.js';
import { multiply } from './linear/product.js';
import { leastEigenvalue, tridiagonalise } from './linear/tridiagonal.js';
import { Handles } from './handles.js';
import { pearson } from './pearson.js';
import { type CpuProblem, CpuPrecisionSolver } from './precision/solver.js';
import { draw, normalCdf } from './random.js';
import { type CpuRanks, rank, scoreRanks } from './ranks.js';
import { repair } from './repair.js';
import { HEAP_BYTES } from './runtime/heap.js';
import { leaseMachine } from './runtime/machine.js';
import { Scheduler } from './runtime/scheduler.js';
import { Workspace } from './runtime/workspace.js';
import { findPairs, largestRatio } from './scan.js';
import { download, upload } from './transfer.js';

/** A value, its rank form, and its packed forms or scores. */
const BYTES_PER_CELL = 28;

// Every handle that comes back to this engine was made by it.
const grid = (matrix: DeviceMatrix): Grid => matrix as Grid;
const cpuRanks = (ranks: Ranks): CpuRanks => ranks as CpuRanks;
const cpuProblem = (problem: PrecisionProblem): CpuProblem => problem as CpuProblem;

function checkFits(variables: number, observations: number, squares: number): void {
  const bytes = BYTES_PER_CELL * variables * observations + 8 * squares * variables ** 2;
  if (bytes <= HEAP_BYTES) return;
  const perVariable = BYTES_PER_CELL * observations;
  const most = (Math.sqrt(perVariable ** 2 + 32 * squares * HEAP_BYTES) - perVariable) / (16 * squares);
  const advice = squares > 0 && most >= 2 ? `Keep at most ${Math.floor(most)} columns.` : 'Use fewer rows or columns.';
  throw new LimitError(
    'too-large',
    `${variables} columns need about ${(bytes / 2 ** 30).toFixed(1)} GB of memory for this job, and the limit is 4 GB. ${advice}`,
  );
}

async function inPlace(space: Workspace, matrix: DeviceMatrix, step: typeof invert): Promise<Grid | null> {
  const copy = await copyGrid(space, grid(matrix));
  return Number.isNaN(await step(space, copy)) ? null : copy;
}

export async function openCpuEngine(settings: EngineSettings): Promise<Engine> {
  const lease = await leaseMachine(settings.signal);
  const scheduler = new Scheduler(lease.machine, settings);
  const root = new Workspace(scheduler);
  const handles = new Handles(root);
  return {
    device: 'cpu',
    checkFits,
    upload: (rows) => handles.make((space) => upload(space, rows)),
    download: (matrix) => download(root, grid(matrix)),
    release: (...released) => released.forEach((handle) => handles.release(handle)),
    close: () => {
      root.dispose();
      scheduler.close();
      lease.release();
    },

    rank: (data) => handles.make((space) => rank(space, grid(data))),
    concordance: (ranks) => handles.makeParts((space) => concordance(space, cpuRanks(ranks))),
    invertBridges: (tau, margins, limit) =>
      handles.makeParts((space) => invertBridges(space, grid(tau), margins, limit)),
    pearson: (data) => handles.makeParts((space) => pearson(space, grid(data), 'plain')),
    correlateScores: (ranks, kind) =>
      handles.makeParts((space) =>
        root.scoped(async (temporary) =>
          pearson(space, await scoreRanks(temporary, cpuRanks(ranks), kind), kind === 'ranks' ? 'spearman' : 'plain'),
        ),
      ),

    findPairs: (matrix, low, high) => findPairs(root.pace, grid(matrix), low, high),
    largestRatio: (matrix, weights) => largestRatio(root.pace, grid(matrix), weights && grid(weights)),
    leastEigenvalue: (matrix) =>
      root.scoped(async (space) => leastEigenvalue(await tridiagonalise(space, await copyGrid(space, grid(matrix))))),
    repair: (matrix, plan) => handles.makeParts((space) => repair(space, grid(matrix), plan)),
    multiply: (left, right) =>
      handles.make(async (space) => {
        const product = newGrid(space, left.rows, right.columns);
        await multiply(space, product, grid(left), grid(right));
        return product;
      }),
    cholesky: (matrix) => handles.make((space) => inPlace(space, matrix, factorise)),
    invert: (matrix) => handles.make((space) => inPlace(space, matrix, invert)),
    precisionSolver: (problem) => handles.makeNow((space) => new CpuPrecisionSolver(space, cpuProblem(problem))),

    draw: (rows, columns, draws) => handles.make((space) => draw(space, rows, columns, draws)),
    normalCdf: (matrix) => handles.make((space) => normalCdf(space, grid(matrix))),
  };
}
