// The engine of the devices `webgpu`, `cuda` and `tfjs`: float32 arrays that stay on the device from step to step.
import type { Borrowed, DeviceMatrix, Engine, EngineSettings, PairStatistics, Ranks } from '../contract.js';
import { hostSteps } from '../cpu/host-steps.js';
import type { Workspace } from '../cpu/runtime/workspace.js';
import { largestRatio } from '../cpu/scan.js';
import { checkFits as checkFitsCpu, openCpuSession } from '../cpu/session.js';
import { LimitError } from '../errors.js';
import { Shortfalls } from '../proximal/shortfalls.js';
import type { DeviceArray } from './arena.js';
import { invertBridges } from './bridge.js';
import { newColumnSolver } from './columns.js';
import { Handles } from './handles.js';
import { information } from './information.js';
import { tensorLatentRows } from './latent/rows.js';
import { Tiles } from './latent/tiles.js';
import { type Context, HostMatrix, ResidentMatrix, type TensorMatrix, range, readResult } from './matrix.js';
import type { TensorDevice } from './ops.js';
import { findPairs, positionsOf, writePairs } from './pairs.js';
import { type PairArrays, correlateRows, pearson } from './pearson.js';
import { type TensorProblem, newSolver } from './precision.js';
import { type TensorRanks, rank } from './ranks.js';
import { repair } from './repair.js';
import { boundSpectrum, leastEigenvalue } from './spectrum.js';
import type { TensorColumnProblem } from './splittings.js';
import { TauMatrix } from './tau.js';

// Every handle that comes back to this engine was made by it.
const own = (matrix: DeviceMatrix): TensorMatrix => matrix as TensorMatrix;
const ownRanks = (ranks: Ranks): TensorRanks => ranks as TensorRanks;
const arrayOf = (matrix: DeviceMatrix): Promise<DeviceArray> => own(matrix).onDevice();

function checkFits(
  { name, largestArray }: TensorDevice,
  variables: number,
  observations: number,
  squares: number,
): void {
  const most = Math.floor(
    Math.min(largestArray / (observations + 1), squares > 0 ? Math.sqrt(largestArray) : Infinity),
  );
  if (variables > most) {
    const problem = `The ${name} device holds at most ${largestArray} values in one matrix, and this job needs more.`;
    throw new LimitError('too-large', `${problem} Keep at most ${most} columns, or choose another \`device\`.`);
  }
  checkFitsCpu(variables, 0, squares);
}

function engineOn(
  context: Context,
  { isChosen = false }: EngineSettings,
  turn: Pick<Engine, 'standAside' | 'close'>,
): Engine {
  const { ops, arena } = context;
  const handles = new Handles(arena);
  const shortfalls = new Shortfalls();
  const hold = (array: DeviceArray): DeviceMatrix => handles.add(new ResidentMatrix(context, array));
  const make = async (work: () => Promise<DeviceArray>): Promise<DeviceMatrix> => hold(await arena.scoped(work));

  async function makeStatistics(work: () => Promise<PairArrays>): Promise<PairStatistics> {
    const { values, shared } = await arena.scoped(work);
    return { values: hold(values), shared: shared && hold(shared) };
  }

  async function factorise(matrix: DeviceMatrix, part: 'factor' | 'inverse'): Promise<DeviceMatrix | null> {
    const array = await arena.scoped(async () => {
      const parts = await ops.factorise(await arrayOf(matrix));
      return (await ops.read(parts.isDefinite))[0] === 1 ? parts[part] : null;
    });
    return array && hold(array);
  }

  async function borrow(tensor: object): Promise<Borrowed | null> {
    const data = await arena.scoped(() => ops.borrow(tensor));
    if (data === null) return null;
    const [count, observations] = data.shape;
    const facts = await readResult(context, () => ops.survey(data));
    const surveys = Array.from({ length: count }, (_, j) => {
      const [least, greatest, hasHoles, breaksCount] = facts.subarray(4 * j);
      return {
        range: least <= greatest ? [least, greatest] : [NaN, NaN],
        hasHoles: hasHoles > 0,
        isCounter: breaksCount === 0 && Number.isInteger(least),
      };
    });
    async function select(variables: readonly number[]): Promise<DeviceMatrix> {
      const shape = [variables.length, observations];
      const rows = await arena.scoped(() => ops.gather(data!, Int32Array.from(variables), range(observations), shape));
      return handles.add(
        new ResidentMatrix(
          context,
          rows,
          variables.some((j) => surveys[j].hasHoles),
        ),
      );
    }
    return { surveys, select };
  }

  return {
    device: context.name,
    description: context.description,
    host: hostSteps(context.space),
    checkFits: (...sizes) => checkFits(context, ...sizes),
    upload: async (rows) => handles.add(new HostMatrix(context, rows)),
    borrow,
    download: (matrix) => own(matrix).download(),
    release: (...released) => released.forEach((handle) => handles.release(handle)),
    warnings: () => shortfalls.warnings('float32'),
    ...turn,

    async rank(data) {
      const ranks = await arena.scoped(() => rank(context, own(data)));
      return handles.add(ranks, { arrays: ranks.ranked });
    },
    async concordance(ranks) {
      const { codes } = ownRanks(ranks).ranked;
      const counts = await arena.scoped(() => ops.concordance(codes, ownRanks(ranks)));
      return {
        values: handles.add(new TauMatrix(context, counts, codes.shape[1])),
        shared: counts.shared && hold(counts.shared),
      };
    },
    async invertBridges(tau, margins, limit) {
      const { values, noise } = await arena.scoped(() => invertBridges(context, own(tau), margins, limit));
      return { values: hold(values), noise };
    },
    pearson: (data) => makeStatistics(() => pearson(context, own(data))),
    correlateScores: (ranks, kind) =>
      makeStatistics(async () => {
        const { ranked, hasHoles } = ownRanks(ranks);
        return correlateRows(context, await ops.score(ranked, kind), { hasHoles, isSpearman: kind === 'ranks' });
      }),
    information: (data, plan) => makeStatistics(() => information(context, own(data), plan)),

    findPairs: async (matrix, low, high) => findPairs(context, await arrayOf(matrix), low, high),
    readPairs: async (matrix, pairs) =>
      pairs.sources.length === 0 ? new Float64Array() : own(matrix).pick(positionsOf(pairs, matrix.rows)),
    writePairs: (matrix, pairs, values) => make(async () => writePairs(context, await arrayOf(matrix), pairs, values)),
    // On the copy that the float64 check needs anyway, so that this penalty empties the graph exactly.
    largestRatio: async (matrix, weights) =>
      largestRatio(context.space.pace, await own(matrix).onCpu(), weights && (await own(weights).onCpu())),
    async leastEigenvalue(matrix) {
      const array = await arrayOf(matrix);
      return leastEigenvalue(context, array, await boundSpectrum(context, array));
    },
    async repair(matrix, plan) {
      const result = await arena.scoped(async () => repair(context, await arrayOf(matrix), plan));
      return { ...result, matrix: hold(result.matrix) };
    },
    multiply: (left, right) => make(async () => ops.multiply(await arrayOf(left), await arrayOf(right))),
    cholesky: (matrix) => factorise(matrix, 'factor'),
    invert: (matrix) => factorise(matrix, 'inverse'),
    precisionSolver(problem) {
      const space = context.space.child();
      return handles.add(newSolver(context, space, problem as TensorProblem, { shortfalls, isChosen }), { space });
    },
    columnSolver: (problem) =>
      newColumnSolver(context, context.space.child(), problem as TensorColumnProblem, { shortfalls, isChosen }),

    async latentRows(boxes) {
      const upload = async (values: Float32Array, shape: number[]): Promise<DeviceArray> =>
        arena.keep(await ops.upload(values, shape));
      const tiles = new Tiles({ tileEntries: context.tileEntries, upload }, boxes);
      return handles.add(tensorLatentRows(context, boxes, tiles), { arrays: tiles.arrays });
    },

    draw: (rows, columns, draws) => make(() => ops.draw([rows, columns], draws)),
    normalCdf: (matrix) => make(async () => ops.normalCdf(await arrayOf(matrix))),
    normalQuantile: (matrix) => make(async () => ops.normalQuantile(await arrayOf(matrix))),
  };
}

/** Takes the job's turn on the cpu device first, so jobs on all devices run one after the other. */
export async function openTensorEngine(
  settings: EngineSettings,
  openDevice: (space: Workspace) => Promise<TensorDevice>,
): Promise<Engine> {
  const session = await openCpuSession(settings);
  const device = await openDevice(session.root).catch((error: unknown) => {
    session.close();
    throw error;
  });
  function close(): void {
    try {
      device.close();
    } finally {
      session.close();
    }
  }
  return engineOn({ ...device, space: session.root }, settings, { standAside: session.standAside, close });
}
