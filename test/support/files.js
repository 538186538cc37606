import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder that is removed after the test file. `save` writes a file there and returns its path. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sklar-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const path = (name) => join(folder, name);
  const save = (name, content) => {
    writeFileSync(path(name), content);
    return path(name);
  };
  return { folder, path, save };
}
