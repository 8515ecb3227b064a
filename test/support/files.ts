import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';

export const EXAMPLE = join(PACKAGE_ROOT, 'jobs/us-2024');

/** Reference data that cannot be carried in the project. Only slow tests read it, and only if it is there. */
export const SHARED_DATA = join(PACKAGE_ROOT, '../shared/data');
export const hasSharedData = () => existsSync(SHARED_DATA);

const made: string[] = [];
afterAll(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder holding the given files. It is removed when the test file ends. */
export function scratch(files: Record<string, string | Uint8Array> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'steelyard-'));
  made.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
