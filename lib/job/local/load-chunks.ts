/** Reads a package's chunks. It stands apart so that a fitting thread need not load the rules or the readers. */
import { join } from 'node:path';
import { InputError } from '../../common/errors.js';
import { FileBuffer } from '../../common/file-buffer.js';
import { sha256 } from '../../common/hash.js';
import { decodeChunk, type Chunk } from '../../matrix/chunk.js';
import { regionName, type Plan, type Task } from '../../matrix/plan.js';
import type { Package } from './package.js';

export function chunkFile(folder: string, plan: Plan, { shard, batch }: Task): string {
  return join(folder, 'chunks', `${regionName(plan.regions[shard])}-${String(batch).padStart(4, '0')}.arrow`);
}

/** Gives a shard's chunks, which are good until the next shard's are asked for. */
export function chunkReader(
  { folder, manifest: { plan }, chunks }: Package,
  buffer = new FileBuffer(),
): (shard: number) => Promise<Chunk[]> {
  return async (shard) => {
    const hashes = new Map(
      chunks.filter((entry) => entry.shard === shard).map((entry) => [entry.batch, entry.sha256]),
    );
    const files = Array.from({ length: plan.regions[shard].batches }, (_, batch) =>
      chunkFile(folder, plan, { shard, batch }),
    );
    return (await buffer.read(files)).map((bytes, batch) => {
      checkHash(files[batch], sha256(bytes), hashes.get(batch));
      return decodeChunk(bytes, files[batch]);
    });
  };
}

export function checkHash(file: string, found: string, expected: string | undefined): void {
  if (found !== expected)
    throw new InputError('this file has changed since the package was built; build it again', { file });
}
