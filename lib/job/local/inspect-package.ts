import { assembleShard } from '../../matrix/assemble.js';
import { layOutRows } from '../../matrix/layout.js';
import type { Shard } from '../../matrix/shard.js';
import { loadInputTargets } from '../../publish/inputs-folder.js';
import { reportOnPackage, type PackageReport } from '../../publish/upstream/package-report.js';
import { chunkReader } from './load-chunks.js';
import { openPackage } from './package.js';

/** Reads a package one state at a time, and checks every file's hash on the way. */
export async function inspectPackage(folder: string): Promise<PackageReport> {
  const source = await openPackage(folder);
  const targets = await loadInputTargets(folder);
  const chunksOf = chunkReader(source);
  async function* shards(): AsyncGenerator<Shard> {
    for (const [index, { rows }] of layOutRows(source.manifest.plan.regions, targets).entries())
      yield assembleShard(index, rows, await chunksOf(index)).shard;
  }
  return reportOnPackage(targets, shards());
}
