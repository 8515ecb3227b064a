/** Checkpoints in a folder: a subfolder for each step, and a file that names the last one to be whole. */
import { existsSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { writeFileAtomic } from '../../common/folder.js';
import { readStoredJson, writeStoredJson } from '../../common/stored.js';
import { readBytes } from '../../common/text.js';
import { CHECKPOINT_FORMAT, type Checkpoints } from '../../fit/journal.js';

const LATEST = 'latest.json';

export async function latestCheckpoint(folder: string): Promise<number | undefined> {
  const file = join(folder, LATEST);
  return existsSync(file)
    ? (await readStoredJson(file, CHECKPOINT_FORMAT, z.object({ step: z.number() }))).step
    : undefined;
}

export function folderCheckpoints(folder: string, resumeFrom: number | undefined): Checkpoints {
  const fileOf = (step: number, shard: number): string => join(folder, String(step), `${shard}.arrow`);
  return {
    resumeFrom,
    load: (step, shard) => readBytes(fileOf(step, shard), 'unpackedBytes'),
    async save(step, shard, bytes) {
      await mkdir(join(folder, String(step)), { recursive: true });
      await writeFileAtomic(fileOf(step, shard), bytes);
    },
    async commit(step) {
      await writeStoredJson(join(folder, LATEST), CHECKPOINT_FORMAT, { step });
      const earlier = (await readdir(folder)).filter((name) => Number(name) < step);
      for (const name of earlier) await rm(join(folder, name), { recursive: true });
    },
  };
}
