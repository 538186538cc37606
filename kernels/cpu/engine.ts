// The `cpu` device: float64 WebAssembly kernels on threads that share one memory.
import type { DeviceMatrix, Engine, EngineSettings, PrecisionProblem, Ranks } from '../contract.js';
import { Shortfalls } from '../proximal/shortfalls.js';
import { invertBridges } from './bridge.js';
import { type CpuColumnProblem, CpuColumnSolver } from './columns.js';
import { concordance } from './concordance.js';
import { factorise, invert } from './linear/cholesky.js';
import { type Grid, copyGrid, newGrid } from './linear/grid.js';
import { multiply } from './linear/product.js';
import { leastEigenvalue, tridiagonalise } from './linear/tridiagonal.js';
import { Handles } from './handles.js';
import { hostSteps } from './host-steps.js';
import { information } from './information.js';
import { cpuLatentRows } from './latent/rows.js';
import { pearson } from './pearson.js';
import { cpuProximalDevice } from './precision/proximal.js';
import { type CpuProblem, CpuPrecisionSolver } from './precision/solver.js';
import { draw, mapEntries } from './random.js';
import { type CpuRanks, rank, scoreRanks } from './ranks.js';
import { repair } from './repair.js';
import type { Workspace } from './runtime/workspace.js';
import { findPairs, largestRatio, readPairs, writePairs } from './scan.js';
import { checkFits, openCpuSession } from './session.js';
import { download, upload } from './transfer.js';

// Every handle that comes back to this engine was made by it.
const grid = (matrix: DeviceMatrix): Grid => matrix as Grid;
const cpuRanks = (ranks: Ranks): CpuRanks => ranks as CpuRanks;
const cpuProblem = (problem: PrecisionProblem): CpuProblem => problem as CpuProblem;

async function inPlace(space: Workspace, matrix: DeviceMatrix, step: typeof invert): Promise<Grid | null> {
  const copy = await copyGrid(space, grid(matrix));
  return Number.isNaN(await step(space, copy)) ? null : copy;
}

function newSolver(space: Workspace, problem: CpuProblem, shortfalls: Shortfalls): CpuPrecisionSolver {
  const device = cpuProximalDevice(space, problem.matrix, problem.weights);
  return new CpuPrecisionSolver(space, problem, problem.solver === 'proximal' ? { device, shortfalls } : null);
}

export async function openCpuEngine(settings: EngineSettings): Promise<Engine> {
  const { root, standAside, close } = await openCpuSession(settings);
  const shortfalls = new Shortfalls();
  const handles = new Handles(root);
  return {
    device: 'cpu',
    description: 'WebAssembly SIMD, float64',
    host: hostSteps(root),
    checkFits,
    upload: (rows) => handles.make((space) => upload(space, rows)),
    borrow: async () => null,
    download: (matrix) => download(root, grid(matrix)),
    release: (...released) => released.forEach((handle) => handles.release(handle)),
    warnings: () => shortfalls.warnings('float64'),
    standAside,
    close,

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
    information: (data, plan) => handles.makeParts((space) => information(space, grid(data), plan)),

    findPairs: (matrix, low, high) => findPairs(root.pace, grid(matrix), low, high),
    readPairs: async (matrix, pairs) => readPairs(grid(matrix), pairs),
    writePairs: (matrix, pairs, values) =>
      handles.make(async (space) => writePairs(await copyGrid(space, grid(matrix)), pairs, values)),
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
    precisionSolver: (problem) => handles.makeNow((space) => newSolver(space, cpuProblem(problem), shortfalls)),
    columnSolver: (problem) => new CpuColumnSolver(root.child(), problem as CpuColumnProblem),

    latentRows: async (boxes) => handles.makeNow((space) => cpuLatentRows(space, boxes)),

    draw: (rows, columns, draws) => handles.make((space) => draw(space, rows, columns, draws)),
    normalCdf: (matrix) => handles.make((space) => mapEntries(space, 'normalCdfTask', grid(matrix))),
    normalQuantile: (matrix) => handles.make((space) => mapEntries(space, 'normalQuantileTask', grid(matrix))),
  };
}
