// The standard normal distribution and random draws, as WGSL functions for any kernel and as ops of their own.
import type { Draws } from '../../contract.js';
import { sizeOf } from '../../tensor/arena.js';
import { LOG_ROOT_TWO_PI, MILLS_POLYNOMIAL, QUANTILE_START } from '../../tensor/mills.js';
import type { Shape } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel } from '../kernel.js';
import { SINE, polynomial } from './snippets.js';

export const NORMAL = /* wgsl */ `
  fn logDensity(x: f32) -> f32 { return -0.5 * x * x - ${LOG_ROOT_TWO_PI}; }

  /** The upper tail over the density, for x >= 0. */
  fn millsRatio(x: f32) -> f32 {
    let t = 4 / (4 + x);
    let u = 2 * t - 1;
    return t * ${polynomial(MILLS_POLYNOMIAL, 'u')};
  }

  fn normalCdf(x: f32) -> f32 {
    let distance = min(abs(x), 20);
    let tail = exp(logDensity(distance)) * millsRatio(distance);
    return select(1 - tail, tail, x < 0);
  }

  /** Hastings' start, then one Newton step on the logarithm of the tail. */
  fn upperQuantile(logTail: f32) -> f32 {
    let t = sqrt(-2 * logTail);
    let start = max(0, t - ${polynomial(QUANTILE_START.numerator, 't')} / ${polynomial(QUANTILE_START.denominator, 't')});
    let ratio = millsRatio(start);
    return start + ratio * (logDensity(start) + log(ratio) - logTail);
  }

  fn normalQuantile(share: f32) -> f32 { return sign(share - 0.5) * upperQuantile(log(min(share, 1 - share))); }`;

/** The streams of the cpu device, to the digits of float32. */
export const RANDOM = /* wgsl */ `${SINE}
  fn highProduct(a: u32, b: u32) -> u32 {
    let x = vec2(a & 0xffff, a >> 16);
    let y = vec2(b & 0xffff, b >> 16);
    let middle = x.y * y.x + ((x.x * y.x) >> 16);
    return x.y * y.y + (middle >> 16) + ((x.x * y.y + (middle & 0xffff)) >> 16);
  }

  /** Philox4x32-10 (Salmon et al. 2011). */
  fn philox(position: u32, lane: u32, stream: u32, seed: vec2u) -> vec4u {
    const FACTORS = vec2(0xd2511f53u, 0xcd9e8d57u);
    var words = vec4(position, lane, stream, 0);
    var key = seed;
    for (var turn = 0; turn < 10; turn++) {
      let highs = vec2(highProduct(words.z, FACTORS.y), highProduct(words.x, FACTORS.x)) ^ words.yw ^ key;
      words = vec4(highs.x, words.z * FACTORS.y, highs.y, words.x * FACTORS.x);
      key += vec2(0x9e3779b9u, 0xbb67ae85u);
    }
    return words;
  }

  fn toUniforms(words: vec4u) -> vec2f { return (vec2f(words.yw >> vec2(9)) + 0.5) * 0x1p-23; }

  fn cosineOfTurn(turn: f32) -> f32 { return sine(2 * PI * (abs(fract(turn) - 0.5) - 0.25)); }

  /** Box and Muller (1958). The radius takes all 64 bits, which keeps the tails, and a series where log is coarse. */
  fn toNormals(words: vec4u) -> vec2f {
    let share = (f32(words.y) + (f32(words.x) + 0.5) * 0x1p-32) * 0x1p-32;
    let rest = (f32(~words.y) + 0.5) * 0x1p-32;
    let depth = select(-log(share), rest * ${polynomial([1, 1 / 2, 1 / 3, 1 / 4, 1 / 5], 'rest')}, rest < 0.05);
    let turn = toUniforms(words).y;
    return sqrt(2 * depth) * vec2(cosineOfTurn(turn), cosineOfTurn(turn - 0.25));
  }`;

export const STREAM_NUMBERS = { stream: 'u32', seedLow: 'u32', seedHigh: 'u32' } as const;

export function streamNumbers({
  seed,
  stream,
}: Pick<Draws, 'seed' | 'stream'>): Record<keyof typeof STREAM_NUMBERS, number> {
  return { stream, seedLow: seed % 2 ** 32, seedHigh: Math.floor(seed / 2 ** 32) };
}

const DRAW = defineEntryKernel({
  name: 'draw',
  reads: {},
  writes: { values: 'f32' },
  given: { draws: 'u32', ...STREAM_NUMBERS, isNormal: 'u32' },
  code: /* wgsl */ `${RANDOM}
    fn each(i: u32) {
      let words = philox(i, 0, given.stream, vec2(given.seedLow, given.seedHigh));
      var pair = toUniforms(words);
      if (given.isNormal == 1) { pair = toNormals(words); }
      values[2 * i] = pair.x;
      if (2 * i + 1 < given.draws) { values[2 * i + 1] = pair.y; }
    }`,
});

export async function draw(gpu: Gpu, shape: Shape, { distribution, ...source }: Draws): Promise<GpuArray> {
  const values = gpu.array(shape);
  const draws = sizeOf(shape);
  await gpu.forEach(
    DRAW,
    { values },
    { draws, ...streamNumbers(source), isNormal: Number(distribution === 'normal'), count: Math.ceil(draws / 2) },
    400,
  );
  return values;
}

function entrywise(name: string): (gpu: Gpu, values: GpuArray) => Promise<GpuArray> {
  const kernel = defineEntryKernel({
    name,
    reads: { values: 'f32' },
    writes: { result: 'f32' },
    given: {},
    code: /* wgsl */ `${NORMAL} fn each(i: u32) { result[i] = ${name}(values[i]); }`,
  });
  return async (gpu, values) => {
    const result = gpu.array(values.shape);
    await gpu.forEach(kernel, { values, result }, { count: sizeOf(values.shape) }, 100);
    return result;
  };
}

export const normalCdf = entrywise('normalCdf');
export const normalQuantile = entrywise('normalQuantile');
