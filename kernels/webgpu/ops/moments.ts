// Summaries of rows of data, and the steps around the products that give Pearson correlations.
import { LEAST_SPREAD, type SharedTotals, type Standardised } from '../../tensor/ops.js';
import { UNPROVED } from '../../tensor/series.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu, Launch } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { CELL_BITS, REDUCTIONS, ROW_THREADS, SINE } from './snippets.js';

/** For a kernel that binds `data`. */
const ROW_SURVEY = /* wgsl */ `${CELL_BITS} ${REDUCTIONS}
  const LARGEST_BITS = INFINITY_BITS - 1;

  /** Infinity becomes the largest float. */
  fn finite(bits: u32) -> f32 { return bitcast<f32>((bits & SIGN_BIT) | min(bits & ~SIGN_BIT, LARGEST_BITS)); }

  fn surveyRow(origin: u32, thread: u32) -> vec4f {
    let lowest = finite(SIGN_BIT | LARGEST_BITS);
    var part = vec4(lowest, lowest, 0, 0);
    for (var i = thread; i < given.observations; i += THREADS) {
      let value = finite(data[origin + i]);
      let facts = vec4(-value, value, 0, f32(value != finite(data[origin]) + f32(i)));
      part = max(part, select(facts, vec4(lowest, lowest, 1, 1), isHole(data[origin + i])));
    }
    return maxOver(thread, part) * vec4(-1, 1, 1, 1);
  }`;

function byRow({ shape: [variables, observations] }: GpuArray): Launch {
  return { groups: variables, work: 60 * Math.max(observations, ROW_THREADS) };
}

const SURVEY = defineKernel({
  name: 'survey',
  threads: ROW_THREADS,
  reads: { data: 'u32' },
  writes: { surveys: 'vec4u' },
  given: { observations: 'u32' },
  code: /* wgsl */ `${ROW_SURVEY}
    fn run(row: u32, thread: u32) {
      let bits = bitcast<vec4u>(surveyRow(row * given.observations, thread));
      // The bits after those of the largest float are Infinity's.
      if (thread == 0) { surveys[row] = bits + vec4u((bits & vec4(~SIGN_BIT)) == vec4(LARGEST_BITS)); }
    }`,
});

export async function survey(gpu: Gpu, data: GpuArray): Promise<GpuArray> {
  const surveys = gpu.array([data.shape[0], 4]);
  await gpu.launch(SURVEY, { data, surveys }, { observations: data.shape[1] }, byRow(data));
  return surveys;
}

const STANDARDISE = defineKernel({
  name: 'standardise',
  threads: ROW_THREADS,
  reads: { data: 'u32' },
  writes: { centred: 'f32', squares: 'f32', present: 'f32' },
  given: { observations: 'u32' },
  code: /* wgsl */ `${ROW_SURVEY}
    fn run(row: u32, thread: u32) {
      let origin = row * given.observations;
      let end = origin + given.observations;
      let range = surveyRow(origin, thread).xy;
      // A row that does not vary must end as exact zeros, and not as its rounding errors magnified.
      let unit = select(0, 1 / (0.5 * range.y - 0.5 * range.x), range.x < range.y);
      let nearestToZero = min(max(range.x, 0), range.y);
      var part = vec4f();
      for (var i = origin + thread; i < end; i += THREADS) {
        present[i] = f32(!isHole(data[i]));
        centred[i] = (select(finite(data[i]), nearestToZero, isHole(data[i])) - nearestToZero) * unit;
        part += vec4(centred[i], present[i], 0, 0);
      }
      let totals = sumOver(thread, part);
      var sumOfSquares = 0.0;
      for (var i = origin + thread; i < end; i += THREADS) {
        centred[i] -= present[i] * totals.x / max(totals.y, 1);
        sumOfSquares += centred[i] * centred[i];
      }
      let norm = sqrt(max(sumOver(thread, vec4(sumOfSquares)).x, 1e-37));
      for (var i = origin + thread; i < end; i += THREADS) {
        centred[i] /= norm;
        squares[i] = centred[i] * centred[i];
      }
    }`,
});

export async function standardise(gpu: Gpu, data: GpuArray): Promise<Standardised<GpuArray>> {
  const [centred, squares, present] = [0, 1, 2].map(() => gpu.array(data.shape));
  await gpu.launch(STANDARDISE, { data, centred, squares, present }, { observations: data.shape[1] }, byRow(data));
  return { centred, squares, present };
}

const CORRELATE = defineEntryKernel({
  name: 'correlate',
  reads: { products: 'f32', counts: 'f32', sums: 'f32', squares: 'f32' },
  writes: { values: 'f32' },
  given: { size: 'u32', hasHoles: 'u32', isSpearman: 'u32' },
  code: /* wgsl */ `${SINE}
    fn deviation(at: u32, count: f32) -> f32 {
      let aboutMean = squares[at] - sums[at] * sums[at] / count;
      return sqrt(select(0, aboutMean, aboutMean > ${LEAST_SPREAD} * squares[at]));
    }

    fn each(i: u32) {
      let j = i / given.size;
      let k = i % given.size;
      var r = products[i];
      if (given.hasHoles == 1) {
        let below = max(j, k) * given.size + min(j, k);
        let above = min(j, k) * given.size + max(j, k);
        let count = max(counts[i], 1);
        let scale = deviation(below, count) * deviation(above, count);
        if (scale == 0) {
          values[i] = select(f32(count > 1) * ${UNPROVED}, 1, j == k);
          return;
        }
        r = (r - sums[below] * sums[above] / count) / scale;
      }
      if (given.isSpearman == 1) { r = 2 * sine(PI / 6 * r); }
      values[i] = select(clamp(r, -1, 1), 1, j == k);
    }`,
});

export async function correlate(
  gpu: Gpu,
  products: GpuArray,
  totals: SharedTotals<GpuArray> | null,
  isSpearman: boolean,
): Promise<{ values: GpuArray; shared: GpuArray | null }> {
  const [size] = products.shape;
  const values = gpu.array(products.shape);
  const arrays = { products, counts: products, sums: products, squares: products, ...totals, values };
  await gpu.forEach(CORRELATE, arrays, {
    size,
    hasHoles: Number(totals !== null),
    isSpearman: Number(isSpearman),
    count: size * size,
  });
  return { values, shared: totals && totals.counts };
}
