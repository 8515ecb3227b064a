/** The folder that a run is downloaded to. It keeps the rules of `steelyard run`: whole, or not at all. */
import { existsSync } from 'node:fs';
import { readdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { claimOutput } from '../../common/folder.js';
import type { Run } from '../../publish/run.js';
import { isRunFolder, readRun } from '../../publish/run-folder.js';

/** Tells a download that was killed, which is nothing to lose, from the checkpoints of a run. */
const NOTE = '.steelyard-download';

export interface Destination {
  readonly out: string;
  /** Replace an earlier run. */
  readonly overwrite?: boolean;
}

/** The folder is claimed first, so that one which cannot be written is refused before any waiting. */
export async function intoRunFolder(
  { out, overwrite = false }: Destination,
  fill: (begin: () => Promise<string>) => Promise<void>,
): Promise<Run> {
  const resume = existsSync(join(`${resolve(out)}.partial`, NOTE));
  const output = await claimOutput(out, { kind: 'run', isEarlier: isRunFolder, overwrite, resume });
  const { work } = output;
  try {
    await fill(async () => {
      await writeFile(join(work, NOTE), '');
      for (const name of await readdir(work))
        if (!name.startsWith('.')) await rm(join(work, name), { recursive: true });
      return work;
    }).catch(async (error: unknown) => {
      await output.discard();
      throw error;
    });
    await rm(join(work, NOTE));
    await output.commit();
  } finally {
    await output.release();
  }
  return readRun(out);
}
