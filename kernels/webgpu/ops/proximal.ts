// The steps of ../../proximal/rules.ts. The device accepts or rejects each square's trial, so the host never has to look.
import { BACKTRACK, CREDIT_KEPT, FIRST_STEP, MOST_DECREMENT } from '../../proximal/rules.js';
import { sizeOf } from '../../tensor/arena.js';
import type { Inverse, Iterate, Objective } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { REDUCTIONS, ROW_THREADS } from './snippets.js';

const COMMON = /* wgsl */ `
  struct Control { length: f32, credit: f32, gap: f32, isAccepted: f32 }
  fn softThreshold(value: f32, threshold: f32) -> f32 { return sign(value) * max(0, abs(value) - threshold); }`;

const STEP = defineEntryKernel({
  name: 'step',
  reads: { penalties: 'f32', estimate: 'f32', violation: 'f32', direction: 'f32', control: 'Control' },
  writes: { trial: 'f32' },
  given: { size: 'u32' },
  code: /* wgsl */ `${COMMON}
    fn each(i: u32) {
      let line = i / given.size;
      let square = line / given.size;
      let length = control[square].length;
      let side = sign(select(estimate[i], -violation[i], estimate[i] == 0));
      var moved = abs(side) * (estimate[i] - length * direction[i]);
      if (moved * side < 0) {
        let diagonal = square * given.size * given.size + vec2(line % given.size, i % given.size) * (given.size + 1);
        let scale = estimate[diagonal.x] * estimate[diagonal.y] + estimate[i] * estimate[i];
        moved = softThreshold(moved, 2 * length * penalties[i] * scale);
      }
      trial[i] = moved;
    }`,
});

/** The entries of a square that one workgroup measures. */
const STRETCH = 32 * ROW_THREADS;

const MEASURE = defineKernel({
  name: 'measure',
  threads: ROW_THREADS,
  reads: {
    matrix: 'f32',
    penalties: 'f32',
    estimate: 'f32',
    covariance: 'f32',
    violation: 'f32',
    trial: 'f32',
    inverse: 'f32',
  },
  writes: { byStretch: 'vec4f' },
  given: { entries: 'u32', stretches: 'u32' },
  code: /* wgsl */ `${REDUCTIONS}
    fn run(group: u32, thread: u32) {
      let origin = (group / given.stretches) * given.entries;
      let first = origin + (group % given.stretches) * ${STRETCH};
      var slope = 0.0;
      var curvature = 0.0;
      var residual = 0.0;
      for (var i = first + thread; i < min(first + ${STRETCH}, origin + given.entries); i += THREADS) {
        let change = trial[i] - estimate[i];
        slope += (matrix[i] - covariance[i]) * change + penalties[i] * (abs(trial[i]) - abs(estimate[i]));
        curvature += (covariance[i] - inverse[i]) * change;
        residual = max(residual, abs(violation[i]));
      }
      let whole = reduce(thread, vec4(slope, curvature, residual, 0), vec4(false, false, true, true));
      if (thread == 0) { byStretch[group] = whole; }
    }`,
});

const DECIDE = defineKernel({
  name: 'decide',
  threads: ROW_THREADS,
  reads: { byStretch: 'vec4f', isDefinite: 'f32' },
  writes: { control: 'Control' },
  given: { stretches: 'u32', goal: 'f32' },
  code: /* wgsl */ `${COMMON} ${REDUCTIONS}
    fn next(last: Control, slope: f32, curvature: f32, residual: f32, hasInverse: bool) -> Control {
      let isProved = abs(slope) <= ${MOST_DECREMENT} * last.length;
      let gap = select(-residual, residual, isProved);
      if (isProved && residual <= given.goal) { return Control(last.length, last.credit, gap, 0); }
      let change = slope + curvature * min(1, 0.5 + sqrt(abs(curvature)) / 5);
      let ratio = select(${BACKTRACK.most}, -slope / curvature, slope < 0 && curvature > 0);
      if (hasInverse && change <= last.credit) {
        return Control(min(1, last.length * ratio), ${CREDIT_KEPT} * (last.credit - change), gap, 1);
      }
      return Control(last.length * clamp(ratio, ${BACKTRACK.least}, ${BACKTRACK.most}), last.credit, gap, 0);
    }

    fn run(square: u32, thread: u32) {
      var part = vec4f();
      for (var i = square * given.stretches + thread; i < (square + 1) * given.stretches; i += THREADS) {
        part = vec4(part.xy + byStretch[i].xy, max(part.zw, byStretch[i].zw));
      }
      let whole = reduce(thread, part, vec4(false, false, true, true));
      let hasInverse = isDefinite[square] == 1;
      if (thread == 0) {
        control[square] = next(control[square], whole.x, select(0, whole.y, hasInverse), whole.z, hasInverse);
      }
    }`,
});

const COMMIT = defineEntryKernel({
  name: 'commit',
  reads: { matrix: 'f32', penalties: 'f32', trial: 'f32', inverse: 'f32', control: 'Control' },
  writes: { estimate: 'f32', covariance: 'f32', violation: 'f32' },
  given: { size: 'u32' },
  code: /* wgsl */ `${COMMON}
    fn each(i: u32) {
      if (control[i / (given.size * given.size)].isAccepted == 0) { return; }
      let gradient = matrix[i] - inverse[i];
      estimate[i] = trial[i];
      covariance[i] = inverse[i];
      violation[i] = select(gradient + penalties[i] * sign(trial[i]), softThreshold(gradient, penalties[i]), trial[i] == 0);
    }`,
});

const GAP = defineKernel({
  name: 'gap',
  threads: ROW_THREADS,
  reads: { control: 'Control' },
  writes: { result: 'f32' },
  given: { squares: 'u32' },
  code: /* wgsl */ `${COMMON} ${REDUCTIONS}
    fn run(group: u32, thread: u32) {
      var part = vec4f();
      for (var square = thread; square < given.squares; square += THREADS) {
        part = max(part, vec4(abs(control[square].gap), -control[square].gap, 0, 0));
      }
      let whole = maxOver(thread, part);
      if (thread == 0) { result[0] = select(whole.x, -whole.x, whole.y > 0); }
    }`,
});

type Bound = Record<'matrix' | 'penalties' | 'estimate' | 'covariance' | 'violation' | 'control', GpuArray>;

/** WGSL reserves the words `target` and `precision`. */
function bound({ target, penalties }: Objective<GpuArray>, { precision, ...rest }: Iterate<GpuArray>): Bound {
  return { matrix: target, penalties, estimate: precision, ...rest };
}

function sizes({ shape }: GpuArray): { size: number; count: number } {
  return { size: shape[1], count: sizeOf(shape) };
}

export async function begin(
  gpu: Gpu,
  objective: Objective<GpuArray>,
  trial: GpuArray,
  inverse: GpuArray,
): Promise<Iterate<GpuArray>> {
  const [squares] = trial.shape;
  const [precision, covariance, violation] = [0, 1, 2].map(() => gpu.array(trial.shape));
  const control = gpu.upload(
    new Float32Array(4 * squares).map((_, i) => [FIRST_STEP, 0, 0, 1][i % 4]),
    [squares, 4],
  );
  const iterate = { precision, covariance, violation, control };
  await gpu.forEach(COMMIT, { ...bound(objective, iterate), trial, inverse }, sizes(trial));
  return iterate;
}

export async function step(
  gpu: Gpu,
  objective: Objective<GpuArray>,
  iterate: Iterate<GpuArray>,
  direction: GpuArray,
): Promise<GpuArray> {
  const trial = gpu.array(direction.shape);
  await gpu.forEach(STEP, { ...bound(objective, iterate), direction, trial }, sizes(trial));
  return trial;
}

export async function judge(
  gpu: Gpu,
  objective: Objective<GpuArray>,
  iterate: Iterate<GpuArray>,
  trial: GpuArray,
  inverse: Inverse<GpuArray>,
  goal: number,
): Promise<Iterate<GpuArray>> {
  const [squares, size] = trial.shape;
  const stretches = Math.ceil(size ** 2 / STRETCH);
  const arrays = { ...bound(objective, iterate), ...inverse, trial, byStretch: gpu.array([squares, stretches, 4]) };
  await gpu.launch(
    MEASURE,
    arrays,
    { entries: size ** 2, stretches },
    { groups: squares * stretches, work: 40 * STRETCH },
  );
  await gpu.launch(
    DECIDE,
    arrays,
    { stretches, goal },
    { groups: squares, work: 20 * Math.max(stretches, ROW_THREADS) },
  );
  await gpu.forEach(COMMIT, arrays, sizes(trial));
  return iterate;
}

export async function gap(gpu: Gpu, control: GpuArray): Promise<GpuArray> {
  const [squares] = control.shape;
  const result = gpu.array([1]);
  await gpu.launch(GAP, { control, result }, { squares }, { groups: 1, work: 20 * Math.max(squares, ROW_THREADS) });
  return result;
}
