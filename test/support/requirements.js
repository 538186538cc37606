import { describe, test } from 'vitest';

/** Without what they need, the tests are skipped under a title that says why. `.ci/run` turns that into a failure. */
export function describeNeeding(title, problem, body) {
  if (!problem) return describe(title, body);
  if (!process.env.SKLAR_SKIP_NOTHING) {
    process.stderr.write(`Skipping the tests of ${title}: ${problem}.\n`);
    return describe.skip(title, body);
  }
  test(title, () => Promise.reject(new Error(problem)));
}
