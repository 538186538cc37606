import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Handles } from '../../kernels/cpu/handles.js';
import { HEAP_BYTES, Heap } from '../../kernels/cpu/runtime/heap.js';
import { withEngine, withWorkspace } from '../support/engine.js';

test('the heap never hands out overlapping spans, and is whole again once they are freed', () => {
  const heap = new Heap();
  const { start: first, end } = heap.allocate(0);
  heap.free({ start: first, end });
  const steps = fc.array(fc.record({ bytes: fc.nat(1e6), free: fc.option(fc.nat()) }), { size: 'medium' });
  const property = fc.property(steps, (plan) => {
    const live = [];
    for (const { bytes, free } of plan) {
      const span = heap.allocate(bytes);
      expect(span.end - span.start).toBeGreaterThanOrEqual(bytes);
      expect(live.filter((other) => other.start < span.end && span.start < other.end)).toEqual([]);
      live.push(span);
      if (free !== null && free % 2 === 0) heap.free(live.splice(free % live.length, 1)[0]);
    }
    for (const span of live) heap.free(span);
    const large = heap.allocate(1e8);
    expect(large.start).toBe(first);
    heap.free(large);
  });
  fc.assert(property, { seed: 4 });
  expect(() => heap.allocate(HEAP_BYTES + 1)).toThrow(/out of memory/);
});

test('memory is reused only after the last part of a result is released', () =>
  withWorkspace(async (root) => {
    const handles = new Handles(root);
    const part = (space) => ({ rows: 1, data: space.doubles(1000) });
    const nextAddress = () => root.scoped(async (space) => space.doubles(1000).byteOffset);
    const { first, second } = await handles.makeParts(async (space) => ({ first: part(space), second: part(space) }));
    handles.release(first);
    expect(await nextAddress()).toBeGreaterThan(second.data.byteOffset);
    handles.release(second);
    expect(await nextAddress()).toBe(first.data.byteOffset);
  }));

test('kernels work above the 2 GB address, where a signed offset would wrap', () =>
  withEngine(async (engine) => {
    const draw = () => engine.draw(40, 1500, { distribution: 'normal', seed: 1, stream: 0 });
    const run = async () => {
      const { values: tau } = await engine.concordance(await engine.rank(await draw()));
      const { matrix } = await engine.repair(tau, { method: 'clip', shrink: 0.01 });
      const solver = engine.precisionSolver({ matrix, weights: null, tolerance: 1e-6, maxIterations: 100 });
      await solver.solve(0.03);
      return solver.solve(0.01);
    };
    const low = await run();
    // Rows without cells take address space but touch no pages.
    await engine.upload([{ length: 2 ** 14 }, ...Array.from({ length: 2 ** 14 }, () => [])]);
    expect(await run()).toEqual(low);
  }));
