/** Prepared surveys, kept under a hash of everything that made them. */
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { ignoring } from '../../common/claim.js';
import { codeOf, InputError, messageOf } from '../../common/errors.js';
import { sha256File } from '../../common/hash.js';
import { cacheFolder } from '../../common/paths.js';
import { readStoredJson, writeStoredJson } from '../../common/stored.js';
import { loadStateInputs, saveStateInputs } from '../../survey/state-inputs.js';
import { loadSurvey, saveSurvey, SURVEY_FILES } from '../../survey/store.js';
import type { Staged } from './staged.js';

const FORMAT = { format: 'steelyard-prepared', version: 1 } as const;
const [NOTE, BY_STATE] = ['prepared.json', 'by-state.arrow'];
const ENTRIES_KEPT = 16;

const noteSchema = z.object({ hashes: z.array(z.string()), warnings: z.array(z.string()) });

function hashesIn(folder: string): Promise<string[]> {
  return Promise.all([...SURVEY_FILES, BY_STATE].map((name) => sha256File(join(folder, name))));
}

/** The cache only saves time, so a fault in it is reported and the work goes on. */
function carryOn(what: string, error: unknown): undefined {
  if (codeOf(error) === undefined && !(error instanceof InputError)) throw error;
  process.emitWarning(`${what}: ${messageOf(error)}`);
  return undefined;
}

export async function loadCached(key: string): Promise<Staged | undefined> {
  const folder = cacheFolder('prepared', key);
  if (!existsSync(folder)) return undefined;
  try {
    const { hashes, warnings } = await readStoredJson(join(folder, NOTE), FORMAT, noteSchema);
    if ((await hashesIn(folder)).join() !== hashes.join())
      throw new InputError('it has changed', { file: folder });
    const survey = await loadSurvey(folder);
    await utimes(folder, new Date(), new Date());
    return { survey, warnings, stateInputs: await loadStateInputs(survey, join(folder, BY_STATE)) };
  } catch (error) {
    return carryOn('a cached survey is being prepared again', error);
  }
}

export async function saveCached(key: string, { survey, stateInputs, warnings }: Staged): Promise<void> {
  const root = cacheFolder('prepared');
  try {
    await mkdir(root, { recursive: true });
    // Only its owner can open this folder, which matters for a survey that is not public.
    const work = await mkdtemp(join(root, 'partial-'));
    try {
      await saveSurvey(survey, work);
      await saveStateInputs(stateInputs, join(work, BY_STATE));
      await writeStoredJson(join(work, NOTE), FORMAT, { hashes: await hashesIn(work), warnings });
      await rm(join(root, key), { recursive: true, force: true });
      // Another process may just have saved the same.
      await rename(work, join(root, key)).catch(ignoring('ENOTEMPTY', 'EEXIST'));
    } finally {
      await rm(work, { recursive: true, force: true });
    }
    await dropOldest(root);
  } catch (error) {
    carryOn('the prepared survey could not be cached', error);
  }
}

async function dropOldest(root: string): Promise<void> {
  const entries = [];
  for (const name of await readdir(root)) {
    const found = await stat(join(root, name)).catch(ignoring('ENOENT'));
    if (found) entries.push({ name, used: found.mtimeMs });
  }
  for (const { name } of entries.sort((a, b) => b.used - a.used).slice(ENTRIES_KEPT))
    await rm(join(root, name), { recursive: true, force: true });
}
