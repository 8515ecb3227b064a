/** Python's results, kept in the cache under a hash of everything that they depend on. */
import { mkdir, readdir, readFile, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../common/errors.js';
import { writeFileAtomic } from '../../common/folder.js';
import { sha256 } from '../../common/hash.js';
import { cacheFolder } from '../../common/paths.js';
import { POLICYENGINE } from './environment.js';
import { SCRIPTS } from './process.js';

const MOST_BYTES = 2 ** 31;
/** A file begins with the hash of the rest, so a damaged one is calculated again and never believed. */
const HASH_LENGTH = 64;
/** A cache that is read-only or full, as in a container, or that another process is pruning, only costs time. */
const TOLERATED = ['ENOENT', 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT'];

function tolerate(error: unknown): undefined {
  if (TOLERATED.includes(codeOf(error) ?? '')) return undefined;
  throw error;
}

export class ResultCache {
  constructor(
    private readonly folder = cacheFolder('policyengine-results'),
    private readonly mostBytes = MOST_BYTES,
  ) {}

  /** The result for this request and table, from the cache or else from `calculate`. */
  async through(request: object, table: Uint8Array, calculate: () => Promise<Buffer>): Promise<Buffer> {
    const script = await readFile(join(SCRIPTS, 'calculation.py'));
    const key = JSON.stringify([POLICYENGINE.packages, sha256(script), request, sha256(table)]);
    const file = join(this.folder, `${sha256(key)}.result`);
    const saved = await readFile(file).catch(tolerate);
    if (saved && saved.toString('latin1', 0, HASH_LENGTH) === sha256(saved.subarray(HASH_LENGTH))) {
      await utimes(file, new Date(), new Date()).catch(tolerate);
      return saved.subarray(HASH_LENGTH);
    }
    const result = await calculate();
    await this.save(file, result).catch(tolerate);
    return result;
  }

  private async save(file: string, result: Buffer): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    await writeFileAtomic(file, [sha256(result), result]);
    const names = (await readdir(this.folder)).filter((name) => name.endsWith('.result'));
    const files = await Promise.all(
      names.map(async (name) => {
        const { size, mtimeMs } = await stat(join(this.folder, name));
        return { name, size, mtimeMs };
      }),
    );
    let kept = 0;
    for (const { name, size } of files.sort((a, b) => b.mtimeMs - a.mtimeMs)) {
      if ((kept += size) > this.mostBytes) await rm(join(this.folder, name), { force: true });
    }
  }
}
