// Sorts the 64-bit keys of many variables at once: short runs in shared memory, then merges.
import { HOLE_KEY } from '../../tensor/keys.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineEntryKernel, defineKernel } from '../kernel.js';

const RUN = 512;

/** A key is its low word, then its high word. */
export const KEYS = /* wgsl */ `
  const HOLE_KEY = vec2(${HOLE_KEY}u);
  fn isBelow(a: vec2u, b: vec2u) -> bool { return a.y < b.y || (a.y == b.y && a.x < b.x); }`;

/** For a kernel that binds `sorted`. */
export const SEARCH = /* wgsl */ `
  /** How many keys of a sorted stretch are below this one, or also equal to it. */
  fn countBelow(key: vec2u, first: u32, length: u32, orEqual: bool) -> u32 {
    var low = 0u;
    var high = length;
    while (low < high) {
      let middle = (low + high) / 2;
      let other = sorted[first + middle];
      if (isBelow(other, key) || (orEqual && all(other == key))) { low = middle + 1; } else { high = middle; }
    }
    return low;
  }`;

const SORT_RUNS = defineKernel({
  name: 'sort runs',
  threads: RUN / 2,
  reads: { keys: 'vec2u' },
  writes: { sorted: 'vec2u' },
  given: { observations: 'u32' },
  code: /* wgsl */ `${KEYS}
    const RUN = 2 * THREADS;
    var<workgroup> stage: array<vec2u, RUN>;

    // Batcher's (1968) bitonic network.
    fn run(group: u32, thread: u32) {
      let runs = (given.observations + RUN - 1) / RUN;
      let offset = (group % runs) * RUN;
      let first = (group / runs) * given.observations + offset;
      let length = min(RUN, given.observations - offset);
      for (var i = thread; i < RUN; i += THREADS) {
        stage[i] = HOLE_KEY;
        if (i < length) { stage[i] = keys[first + i]; }
      }
      for (var span = 2u; span < 2 * length; span *= 2) {
        for (var gap = span / 2; gap > 0; gap /= 2) {
          workgroupBarrier();
          let i = 2 * thread - (thread & (gap - 1));
          let lower = stage[i];
          let upper = stage[i + gap];
          if (isBelow(upper, lower) == ((i & span) == 0)) {
            stage[i] = upper;
            stage[i + gap] = lower;
          }
        }
      }
      workgroupBarrier();
      for (var i = thread; i < length; i += THREADS) { sorted[first + i] = stage[i]; }
    }`,
});

const MERGE_RUNS = defineEntryKernel({
  name: 'merge runs',
  reads: { sorted: 'vec2u' },
  writes: { merged: 'vec2u' },
  given: { observations: 'u32', length: 'u32' },
  code: /* wgsl */ `${KEYS} ${SEARCH}
    // A key's place is its place in its own run plus that in the partner run. Ties go to the earlier run.
    fn each(i: u32) {
      let place = i % given.observations;
      let origin = i - place;
      let own = place / given.length;
      let partner = min(given.observations, (own ^ 1) * given.length);
      let before = countBelow(sorted[i], origin + partner, min(given.length, given.observations - partner), own % 2 == 1);
      merged[origin + (own & ~1u) * given.length + place % given.length + before] = sorted[i];
    }`,
});

/** `keys` is [variables, observations, 2]. The spare array is of that shape too. */
export async function sortKeys(gpu: Gpu, keys: GpuArray): Promise<{ sorted: GpuArray; spare: GpuArray }> {
  const [variables, observations] = keys.shape;
  let [sorted, spare] = [gpu.array(keys.shape), gpu.array(keys.shape)];
  const groups = variables * Math.ceil(observations / RUN);
  await gpu.launch(SORT_RUNS, { keys, sorted }, { observations }, { groups, work: 500 * RUN });
  for (let length = RUN; length < observations; length *= 2) {
    await gpu.forEach(
      MERGE_RUNS,
      { sorted, merged: spare },
      { observations, length, count: variables * observations },
      300,
    );
    [sorted, spare] = [spare, sorted];
  }
  return { sorted, spare };
}
