// A thread for each pair multiplies its margins' terms into a polynomial, and finds the root by Newton's method. The
// coefficients never leave the thread.
import type { Series } from '../../tensor/ops.js';
import { DEGREES, PROOF, REACH, UNPROVED, termCount } from '../../tensor/series.js';
import type { GpuArray } from '../buffers.js';
import type { Gpu } from '../gpu.js';
import { defineKernel } from '../kernel.js';
import { SINE, TRIANGLE, triangleTiles } from './snippets.js';

const SIDE = 16;

const INVERT_SERIES = defineKernel({
  name: 'invert series',
  threads: SIDE * SIDE,
  reads: { taus: 'f32', terms: 'f32', facts: 'vec4f' },
  writes: { roots: 'f32' },
  given: { size: 'u32', limit: 'f32' },
  code: /* wgsl */ `${TRIANGLE} ${SINE}
    const SIDE = ${SIDE}u;
    const SHORT = ${DEGREES.short}u;
    const LONG = ${DEGREES.long}u;
    const REACH = ${REACH}f;
    const UNPROVED = ${UNPROVED}f;
    // The terms of one degree, by side of the tile and margin.
    var<workgroup> stage: array<array<array<f32, LONG / 2 + 1>, SIDE>, 2>;
    var<workgroup> openPairs: atomic<u32>;
    var<workgroup> isAnyOpen: bool;
    var<private> coefficients: array<f32, LONG + 1>;

    fn termCount(degree: u32) -> u32 { return (degree + 1) * (degree + 1) / 4; }

    fn multiplyTerms(tile: vec2u, own: vec2u, firstDegree: u32, lastDegree: u32, isNeeded: bool) {
      let margins = min(SIDE * tile + own.x, vec2(given.size - 1));
      for (var degree = firstDegree; degree <= lastDegree; degree++) {
        let count = (degree + 1) / 2;
        let starts = margins * termCount(LONG) + termCount(degree - 1);
        for (var term = own.y; term < count; term += SIDE) {
          stage[0][own.x][term] = terms[starts.x + term];
          stage[1][own.x][term] = terms[starts.y + term];
        }
        workgroupBarrier();
        if (isNeeded) {
          var sum = 0.0;
          for (var term = 0u; term < count; term++) { sum += stage[0][own.x][term] * stage[1][own.y][term]; }
          coefficients[degree] = sum;
        }
        workgroupBarrier();
      }
    }

    /** \`remaining\` and \`whole\` are the products of the margins' norms. */
    fn provedRoot(degree: u32, remaining: f32, whole: f32) -> f32 {
      var r = clamp(-coefficients[0] / coefficients[1], -REACH, REACH);
      for (var iteration = 0; iteration < 12; iteration++) {
        var value = 0.0;
        var slope = 0.0;
        for (var k = i32(degree); k >= 0; k--) {
          slope = slope * r + value;
          value = value * r + coefficients[k];
        }
        if (slope <= 0) { break; }
        let change = value / slope;
        r = clamp(r - change, -REACH, REACH);
        if (abs(change) > ${PROOF.step}) { continue; }
        let error = abs(r) * (remaining * pow(max(abs(r), 0.1), f32(degree)) + whole * ${PROOF.rounding});
        return select(UNPROVED, r, error < ${PROOF.error} * slope && abs(r) < min(REACH, given.limit));
      }
      return UNPROVED;
    }

    fn anyInTile(thread: u32, isOpen: bool) -> bool {
      if (isOpen) { atomicAdd(&openPairs, 1); }
      workgroupBarrier();
      if (thread == 0) { isAnyOpen = atomicExchange(&openPairs, 0) > 0; }
      return workgroupUniformLoad(&isAnyOpen);
    }

    fn run(group: u32, thread: u32) {
      let tile = inTriangle(group);
      let own = vec2(thread / SIDE, thread % SIDE);
      let pair = SIDE * tile + own;
      let isComputed = pair.x < given.size && pair.y <= pair.x;
      var root = 1.0;
      var norms = vec4f();
      if (isComputed && pair.x != pair.y) {
        let tau = taus[pair.x * given.size + pair.y];
        coefficients[0] = -tau;
        norms = facts[pair.x] * facts[pair.y];
        root = select(UNPROVED, 0, tau == 0);
        if (norms.w == 1) { root = clamp(sine(PI / 2 * tau), -given.limit, given.limit); }
      }
      for (var tier = 0; tier < 2 && anyInTile(thread, root == UNPROVED); tier++) {
        let degrees = select(vec2(1, SHORT), vec2(SHORT + 1, LONG), tier == 1);
        multiplyTerms(tile, own, degrees.x, degrees.y, root == UNPROVED);
        if (root == UNPROVED) { root = provedRoot(degrees.y, norms[tier], norms.z); }
      }
      if (isComputed) {
        roots[pair.x * given.size + pair.y] = root;
        roots[pair.y * given.size + pair.x] = root;
      }
    }`,
});

export async function invertSeries(
  gpu: Gpu,
  taus: GpuArray,
  { terms, facts }: Series<GpuArray>,
  limit: number,
): Promise<GpuArray> {
  const [size] = taus.shape;
  const roots = gpu.array(taus.shape);
  const launch = { groups: triangleTiles(size, SIDE), work: 8 * SIDE * SIDE * termCount(DEGREES.long) };
  await gpu.launch(INVERT_SERIES, { taus, terms, facts, roots }, { size, limit }, launch);
  return roots;
}
