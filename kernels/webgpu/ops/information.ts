// Cuts the pairs into blocks whose margins and partial sums fit in a tile.
import { type InformationPlan, kernelShape } from '../../information.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu, Launch } from '../gpu.js';
import { COLLECT, MARGINS, PARTS, TOTALS } from './information-kernels.js';
import { TILE } from './snippets.js';

/** Of one observation in one tile: the products, and the masses that are staged for them. */
const WORK_PER_OBSERVATION = 2 * TILE * TILE + 100 * TILE;

type Grid = Record<Exclude<keyof typeof TOTALS.given, 'count'>, number>;
type Block = Record<'stride' | 'top' | 'height' | 'left' | 'width', number>;

/** What the kernels need to compute masses at one set of bandwidths. */
interface Masses {
  readonly arrays: Record<'data' | 'bandwidths' | 'totals', GpuArray>;
  readonly grid: Grid;
}

async function prepareMasses(
  gpu: Gpu,
  data: GpuArray,
  plan: InformationPlan,
  widths: Float64Array,
  reach: number,
): Promise<Masses> {
  const [size, observations] = data.shape;
  const { origin, step } = kernelShape(plan);
  const { gridSize } = plan;
  const grid = { observations, isReflected: Number(plan.kernel === 'reflected'), gridSize, origin, step, reach };
  const arrays = { data, bandwidths: gpu.upload(Float32Array.from(widths)), totals: gpu.array(data.shape) };
  await gpu.forEach(TOTALS, arrays, { ...grid, count: size * observations }, 30 * gridSize);
  return { arrays, grid };
}

async function information(gpu: Gpu, data: GpuArray, counts: GpuArray, plan: InformationPlan): Promise<GpuArray> {
  const [size, observations] = data.shape;
  const { bandwidths, marginalBandwidths } = plan;
  const { reach, marginalReach } = kernelShape(plan);
  const stride = 4 * Math.ceil(plan.gridSize / 4);
  const joint = await prepareMasses(gpu, data, plan, bandwidths, reach);
  const marginal = marginalBandwidths ? await prepareMasses(gpu, data, plan, marginalBandwidths, marginalReach) : joint;

  const tileEntries = Math.min(gpu.limits.tileBytes, gpu.limits.bufferBytes) / 4;
  const partsPerPair = (stride / 4) ** 2;
  const most = Math.max(1, Math.min(size, Math.floor(Math.sqrt(tileEntries / (2 * stride + partsPerPair)))));
  const [down, across, parts] = [stride, stride, partsPerPair].map((entries) => gpu.array([most, most, entries]));
  const values = gpu.zeros([size, size]);

  async function measure(block: Block, share: number): Promise<void> {
    const { top, height, left, width } = block;
    const launchFor = (rows: number, columns: number): Launch => ({
      groups: Math.ceil(rows / TILE) * Math.ceil(columns / TILE),
      work: WORK_PER_OBSERVATION * observations,
      share,
    });
    const sumMargins = (margins: GpuArray, of: Block): Promise<void> =>
      gpu.launch(
        MARGINS,
        { ...marginal.arrays, margins },
        { ...marginal.grid, ...of, isOwn: Number(marginal === joint) },
        launchFor(of.height * stride, of.width),
      );
    await sumMargins(down, block);
    await sumMargins(across, { stride, top: left, height: width, left: top, width: height });
    const arrays = { ...joint.arrays, counts, down, across, parts };
    await gpu.launch(PARTS, arrays, { ...joint.grid, ...block, size }, launchFor(height * stride, width * stride));
    await gpu.forEach(COLLECT, { parts, counts, values }, { ...block, size, count: height * width }, 10 * partsPerPair);
  }

  for (let top = 0; top < size; top += most) {
    for (let left = 0; left <= top; left += most) {
      const [height, width] = [Math.min(most, size - top), Math.min(most, size - left)];
      await measure({ stride, top, height, left, width }, (top ** 2 + 2 * height * left) / size ** 2);
    }
  }
  return values;
}

export const informationOps = { information };
