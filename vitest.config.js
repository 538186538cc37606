import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const isSlow = ({ moduleId }) => /webgpu\.test|cuda\.test/.test(moduleId);

/** Shaders in software take longest, so they start first and no core idles at the end. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    // oxlint-disable-next-line unicorn/no-array-sort -- This is the method of a sequencer, not of an array.
    return (await super.sort(files)).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}

/** These change no global state, so they can share loaded modules and compiled kernels. */
const SHARING = ['test/pipelines/**/*.test.js', 'test/kernels/*.test.js'];

export default defineConfig({
  test: {
    testTimeout: 60_000,
    // The command line keeps the checkpoints of long runs there.
    env: { XDG_CACHE_HOME: resolve('node_modules/.cache') },
    maxWorkers: '100%',
    sequence: { sequencer: SlowestFirst },
    projects: [
      { extends: true, test: { name: 'isolated', include: ['test/**/*.test.js'], exclude: SHARING } },
      { extends: true, test: { name: 'sharing', include: SHARING, isolate: false } },
    ],
  },
});
