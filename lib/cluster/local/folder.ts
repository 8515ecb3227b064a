/** The folder of a local cluster: NATS's store, scratch space, and a note of what it is. */
import { existsSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { claimFolder } from '../../common/claim.js';
import { InputError } from '../../common/errors.js';
import { readStoredJson, writeStoredJson } from '../../common/stored.js';
import { fileFault } from '../../common/text.js';

const FORMAT = { format: 'steelyard-cluster', version: 1 } as const;
const NOTE = 'cluster.json';

export interface ClusterFolder {
  readonly nats: string;
  readonly scratch: string;
  /** The port that it last listened on. */
  readonly port?: number;
  notePort(port: number): Promise<void>;
  release(): Promise<void>;
}

export async function claimClusterFolder(dir: string): Promise<ClusterFolder> {
  if (dir.trim() === '') throw new InputError("the cluster's folder has no name");
  const [note, nats, scratch] = [NOTE, 'steelyard-nats', 'steelyard-scratch'].map((name) =>
    resolve(dir, name),
  );
  try {
    await mkdir(dir, { recursive: true });
    const claim = await claimFolder(join(dir, '.steelyard-claim'));
    if ('heldBy' in claim)
      throw new InputError(`${claim.heldBy} is running a cluster in this folder`, { file: dir });
    try {
      const { port } = existsSync(note)
        ? await readStoredJson(note, FORMAT, z.object({ port: z.number().optional() }))
        : {};
      for (const folder of [nats, scratch]) await mkdir(folder, { recursive: true, mode: 0o700 });
      for (const left of await readdir(scratch))
        await rm(join(scratch, left), { recursive: true, force: true });
      return { nats, scratch, port, notePort: (port) => writeStoredJson(note, FORMAT, { port }), ...claim };
    } catch (error) {
      await claim.release();
      throw error;
    }
  } catch (error) {
    throw fileFault(error, dir);
  }
}
