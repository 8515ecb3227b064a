/** A package: a built matrix with its inputs, as a folder. docs/formats.md describes its files. */
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { holdsOnly, writeFileAtomic } from '../../common/folder.js';
import { sha256, sha256File } from '../../common/hash.js';
import { VERSION } from '../../common/paths.js';
import { isStoredJson, readStoredJson, writeStoredJson } from '../../common/stored.js';
import { readBytes } from '../../common/text.js';
import { decodeChunk, encodeChunk, type Chunk } from '../../matrix/chunk.js';
import { type Plan, type Task } from '../../matrix/plan.js';
import { INPUT_FILES, loadInputs } from '../../publish/inputs-folder.js';
import { manifestSchema, type Manifest, type PreparedJob } from '../prepare.js';
import { checkHash, chunkFile } from './load-chunks.js';

const PACKAGE_FORMAT = { format: 'steelyard-package', version: 1 } as const;
const INDEX = 'manifest.json';

const chunkEntrySchema = z.object({
  shard: z.number(),
  batch: z.number(),
  sha256: z.string(),
  patterns: z.number(),
  records: z.number(),
});
export type ChunkEntry = z.output<typeof chunkEntrySchema>;

const indexSchema = z.object({
  manifest: manifestSchema,
  files: z.record(z.string(), z.string()),
  chunks: z.array(chunkEntrySchema),
});

/** Plain data, so a thread can be handed it. */
export interface Package {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly chunks: readonly ChunkEntry[];
}

/** Saves a task's chunk. One that an interrupted build has already saved is not made again. */
export async function saveChunk(
  folder: string,
  plan: Plan,
  task: Task,
  make: () => Promise<Chunk>,
): Promise<ChunkEntry> {
  const file = chunkFile(folder, plan, task);
  const saved = existsSync(file) ? await readBytes(file, 'unpackedBytes') : undefined;
  const chunk = saved ? decodeChunk(saved, file) : await make();
  const bytes = saved ?? encodeChunk(chunk);
  if (!saved) {
    await mkdir(dirname(file), { recursive: true });
    await writeFileAtomic(file, bytes);
  }
  const { household, records } = chunk;
  return { ...task, sha256: sha256(bytes), patterns: household.length, records: records.cell.length };
}

/** Comes last, so a folder with an index is a whole package. */
export async function writePackageIndex({ folder, manifest, chunks }: Package): Promise<void> {
  const files: Record<string, string> = {};
  for (const file of INPUT_FILES) files[file] = await sha256File(join(folder, file));
  await writeStoredJson(join(folder, INDEX), PACKAGE_FORMAT, { steelyard: VERSION, manifest, files, chunks });
}

export function isWholePackage(folder: string): boolean {
  return existsSync(join(folder, INDEX));
}

export async function openPackage(folder: string): Promise<Package> {
  if (!isWholePackage(folder)) {
    throw new InputError(`this is not a package: it has no ${INDEX}; make one with steelyard build`, {
      file: folder,
    });
  }
  const { manifest, files, chunks } = await readStoredJson(join(folder, INDEX), PACKAGE_FORMAT, indexSchema);
  for (const name of INPUT_FILES) {
    const file = join(folder, name);
    checkHash(file, sha256(await readBytes(file, 'unpackedBytes')), files[name]);
  }
  return { folder, manifest, chunks };
}

export async function loadPrepared({ folder, manifest }: Package): Promise<PreparedJob> {
  return { manifest, ...(await loadInputs(folder)) };
}

export async function isPackageFolder(folder: string): Promise<boolean> {
  const ours = [INDEX, ...INPUT_FILES, /^chunks\/[A-Z]{2}-\d+\.arrow$/];
  return (await isStoredJson(join(folder, INDEX), PACKAGE_FORMAT)) && holdsOnly(folder, ours);
}
