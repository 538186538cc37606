// Kendall's counts by popcount. Every pair of rows is (i, i + shift) around a circle for one shift up to n / 2. A word
// holds 32 rows at one shift, in two planes: which pairs rise, and which are neither tied nor missing. The words are
// packed and counted a tile at a time, into 64-bit sums.
import { sizeOf } from '../../tensor/arena.js';
import { type Concordance, LIMB, type Pattern } from '../../tensor/ops.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';
import { multiply } from './multiply.js';
import { TILE, TILE_THREADS, TRIANGLE, triangleTiles } from './snippets.js';

/** The words for one workgroup. Splitting them keeps a GPU busy also when there are few variables. */
const SLAB = 512;

const PACK_SIGNS = defineEntryKernel({
  name: 'pack signs',
  reads: { codes: 'f32' },
  writes: { planes: 'vec2u' },
  given: { observations: 'u32', words: 'u32', firstBlock: 'u32', firstShift: 'u32' },
  code: /* wgsl */ `
    // Neighbouring threads take neighbouring shifts, so they share one load and coalesce the other.
    fn each(i: u32) {
      let n = given.observations;
      let origin = (i / given.words) * n;
      let place = given.firstShift + i % given.words;
      let shift = 1 + place % (n / 2);
      let first = 32 * (given.firstBlock + place / (n / 2));
      // Half a turn meets each of its pairs from both sides.
      let end = min(first + 32, select(n, shift, 2 * shift == n));
      var word = vec2u();
      for (var row = first; row < end; row++) {
        let own = codes[origin + row];
        let other = codes[origin + select(row + shift, row + shift - n, row + shift >= n)];
        word |= vec2(u32(own < other), u32(own != other && min(own, other) >= 0)) << vec2(row - first);
      }
      planes[i] = word;
    }`,
});

const COUNT_SIGNS = defineKernel({
  name: 'count signs',
  threads: TILE_THREADS,
  reads: { planes: 'vec2u' },
  writes: { lows: 'atomic<u32>', highs: 'atomic<i32>' },
  given: { variables: 'u32', words: 'u32', tiles: 'u32', isPlain: 'u32' },
  code: /* wgsl */ `${TRIANGLE}
    const TILE = ${TILE}u;
    const SLAB = ${SLAB}u;
    const STAGED = 8u;
    struct Quad { rises: vec4u, counts: vec4u }
    // By side of the tile, word, and four variables.
    var<workgroup> stage: array<array<array<Quad, 17>, STAGED>, 2>;

    fn wordOf(variable: u32, word: u32) -> vec2u {
      if (variable >= given.variables || word >= given.words) { return vec2u(); }
      return planes[variable * given.words + word];
    }

    fn loadQuad(first: u32, word: u32) -> Quad {
      let a = wordOf(first, word);
      let b = wordOf(first + 1, word);
      let c = wordOf(first + 2, word);
      let d = wordOf(first + 3, word);
      return Quad(vec4(a.x, b.x, c.x, d.x), vec4(a.y, b.y, c.y, d.y));
    }

    /** Concordant minus discordant pairs, of one variable against four. */
    fn balance(rises: u32, counts: u32, others: Quad) -> vec4i {
      let differ = vec4(rises) ^ others.rises;
      // Without ties or holes, the same pairs count in all variables.
      if (given.isPlain == 1) { return i32(countOneBits(counts)) - 2 * vec4i(countOneBits(differ)); }
      let both = vec4(counts) & others.counts;
      return vec4i(countOneBits(both)) - 2 * vec4i(countOneBits(both & differ));
    }

    fn add64(at: u32, amount: i32) {
      let before = atomicAdd(&lows[at], bitcast<u32>(amount));
      let carry = i32(before + bitcast<u32>(amount) < before) - i32(amount < 0);
      if (carry != 0) { atomicAdd(&highs[at], carry); }
    }

    fn run(group: u32, thread: u32) {
      let tile = inTriangle(group % given.tiles);
      let own = vec2(thread / 16, thread % 16);
      let corner = TILE * tile + 4 * own;
      let isNeeded = corner.x < given.variables && corner.y <= corner.x;
      let side = thread / (16 * STAGED);
      let quad = (thread / STAGED) % 16;
      let slab = SLAB * (group / given.tiles);
      var sums = array<vec4i, 4>();
      for (var first = slab; first < min(given.words, slab + SLAB); first += STAGED) {
        stage[side][thread % STAGED][quad] = loadQuad(TILE * tile[side] + 4 * quad, first + thread % STAGED);
        workgroupBarrier();
        if (isNeeded) {
          for (var word = 0u; word < STAGED; word++) {
            let a = stage[0][word][own.x];
            let b = stage[1][word][own.y];
            sums[0] += balance(a.rises.x, a.counts.x, b);
            sums[1] += balance(a.rises.y, a.counts.y, b);
            sums[2] += balance(a.rises.z, a.counts.z, b);
            sums[3] += balance(a.rises.w, a.counts.w, b);
          }
        }
        workgroupBarrier();
      }
      for (var i = 0u; i < 16; i++) {
        let pair = corner + vec2(i / 4, i % 4);
        if (pair.x < given.variables && pair.y < pair.x) { add64(pair.x * given.variables + pair.y, sums[i / 4][i % 4]); }
      }
    }`,
});

const DIVIDE_COUNTS = defineEntryKernel({
  name: 'divide counts',
  reads: { lows: 'u32', highs: 'i32', sharedRows: 'f32' },
  writes: { tau: 'f32', high: 'f32', low: 'f32' },
  given: { variables: 'u32', observations: 'f32', hasHoles: 'u32' },
  code: /* wgsl */ `
    const LIMB_BITS = ${Math.log2(LIMB)}u;

    fn each(i: u32) {
      let j = i / given.variables;
      let k = i % given.variables;
      let at = max(j, k) * given.variables + min(j, k);
      // A signed low limb, or a small negative count would cancel to nothing in float32.
      let lowLimb = extractBits(bitcast<i32>(lows[at]), 0, LIMB_BITS);
      let highLimb = (highs[at] << (32 - LIMB_BITS)) + i32(lows[at] >> LIMB_BITS) + i32(lowLimb < 0);
      var rows = given.observations;
      if (given.hasHoles == 1) { rows = sharedRows[i]; }
      let pairs = max(1, 0.5 * rows * (rows - 1));
      low[i] = f32(lowLimb);
      high[i] = f32(highLimb);
      tau[i] = select((f32(highLimb) * ${LIMB} + f32(lowLimb)) / pairs, 1, j == k);
    }`,
});

const MARK_PRESENT = defineEntryKernel({
  name: 'mark present',
  reads: { codes: 'f32' },
  writes: { present: 'f32' },
  given: {},
  code: /* wgsl */ `fn each(i: u32) { present[i] = f32(codes[i] >= 0); }`,
});

async function countShared(gpu: Gpu, codes: GpuArray): Promise<GpuArray> {
  const present = gpu.array(codes.shape);
  await gpu.forEach(MARK_PRESENT, { codes, present }, { count: sizeOf(codes.shape) });
  return multiply(gpu, present, present, { transposeRight: true, isSymmetric: true });
}

async function countSigns(gpu: Gpu, codes: GpuArray, isPlain: boolean): Promise<Record<'lows' | 'highs', GpuArray>> {
  const [variables, observations] = codes.shape;
  const sums = { lows: gpu.zeros([variables, variables]), highs: gpu.zeros([variables, variables]) };
  const shifts = observations >> 1;
  const allWords = shifts * Math.ceil(observations / 32);
  const mostWords = Math.max(1, Math.min(allWords, Math.floor(gpu.limits.tileBytes / (8 * variables))));
  const planes = gpu.array([variables, mostWords, 2]);
  const tiles = triangleTiles(variables, TILE);
  for (let first = 0; first < allWords; first += mostWords) {
    const words = Math.min(mostWords, allWords - first);
    const start = { firstBlock: Math.floor(first / shifts), firstShift: first % shifts };
    await gpu.forEach(PACK_SIGNS, { codes, planes }, { observations, words, ...start, count: variables * words }, 500);
    const launch = {
      groups: tiles * Math.ceil(words / SLAB),
      work: 8 * TILE * TILE * Math.min(words, SLAB),
      share: first / allWords,
    };
    await gpu.launch(COUNT_SIGNS, { planes, ...sums }, { variables, words, tiles, isPlain: Number(isPlain) }, launch);
  }
  return sums;
}

export async function concordance(
  gpu: Gpu,
  codes: GpuArray,
  { hasHoles, hasTies }: Pattern,
): Promise<Concordance<GpuArray>> {
  const [variables, observations] = codes.shape;
  const sums = await gpu.arena.scoped(() => countSigns(gpu, codes, !hasHoles && !hasTies));
  const shared = hasHoles ? await gpu.arena.scoped(() => countShared(gpu, codes)) : null;
  const [tau, high, low] = [0, 1, 2].map(() => gpu.array([variables, variables]));
  const given = { variables, observations, hasHoles: Number(hasHoles), count: variables ** 2 };
  await gpu.forEach(DIVIDE_COUNTS, { ...sums, sharedRows: shared ?? codes, tau, high, low }, given);
  return { tau, high, low, shared };
}
