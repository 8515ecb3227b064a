/** Staging a validated export as a release, making it current, and going back. */
import { join } from 'node:path';
import { GateError, InputError, InterruptedError } from '../../common/errors.js';
import { VERSION } from '../../common/paths.js';
import { formatStoredJson } from '../../common/stored.js';
import {
  describeFile,
  EXPORT_MANIFEST,
  readExport,
  VALIDATION_FILES,
  whyChanged,
  type FileEntry,
} from '../export/manifest.js';
import { readVerdict } from '../validate/verdict.js';
import {
  readCurrent,
  RELEASE_FORMAT,
  RELEASE_MANIFEST,
  releasePath,
  switchTo,
  type CurrentRelease,
} from './current.js';
import { FolderStore } from './folder-store.js';
import type { BucketOptions, ReleaseStore } from './store.js';

/** Ties a name to one export before any file is copied, so that two can never mix. */
const SOURCE = 'source.sha256';

export interface Destination extends BucketOptions {
  /** A folder, or `s3://BUCKET/PREFIX`. */
  readonly to: string;
}

export interface StageOptions extends Destination {
  /** Default: the first 12 digits of a hash of the export. */
  readonly name?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { stage: 'stage'; done: number; total: number }) => void;
}

async function openStore(destination: Destination): Promise<ReleaseStore> {
  const { to } = destination;
  if (/^s3:\/\//i.test(to)) return new (await import('./bucket-store.js')).BucketStore(to, destination);
  if (to.trim() === '' || /^\w+:\/\//.test(to))
    throw new InputError('a destination is a folder, or a bucket written s3://NAME/PREFIX', { file: to });
  return new FolderStore(to);
}

/** Copies an export that passed validation, and returns the release's name. Files already there are kept. */
export async function stageRelease(folder: string, options: StageOptions): Promise<string> {
  const { signal, onProgress } = options;
  const store = await openStore(options);
  const { files, details } = await validatedExport(folder);
  const source = files.filter(({ path }) => path === EXPORT_MANIFEST || path === VALIDATION_FILES.verdict);
  const name = options.name ?? source[0].sha256.slice(0, 12);
  const claim = source.map(({ sha256, path }) => `${sha256}  ${path}\n`).join('');
  await store.swap(releasePath(name, SOURCE), claim, undefined);
  if ((await store.read(releasePath(name, SOURCE)))?.text !== claim) {
    throw new InputError(
      'this name belongs to another export, and a release never changes; choose another with --name',
      {
        file: store.describe(releasePath(name)),
      },
    );
  }

  try {
    for (const [done, entry] of files.entries()) {
      onProgress?.({ stage: 'stage', done, total: files.length });
      signal?.throwIfAborted();
      const path = releasePath(name, entry.path);
      if (!(await store.holds(path, entry)))
        await store.upload(path, join(folder, entry.path), entry, signal);
    }
  } catch (error) {
    throw signal?.aborted ? new InterruptedError('interrupted; run the same command to go on') : error;
  }
  const manifest = { name, staged: new Date().toISOString(), steelyard: VERSION, ...details, files };
  // A manifest that is there already is of the same files, and keeps its date.
  await store.swap(
    releasePath(name, RELEASE_MANIFEST),
    formatStoredJson(RELEASE_FORMAT, manifest),
    undefined,
  );
  return name;
}

/** Makes a staged release current, unless it is already. */
export async function promoteRelease(name: string, destination: Destination): Promise<CurrentRelease> {
  const store = await openStore(destination);
  const { seen, current } = await readCurrent(store);
  if (current?.release === name) return current;
  return switchTo(store, name, current ? [current.release, ...current.earlier] : [], seen);
}

/** Returns to the release that was current before this one. Nothing is deleted. */
export async function rollBackRelease(destination: Destination): Promise<CurrentRelease> {
  const store = await openStore(destination);
  const { seen, current } = await readCurrent(store);
  const [previous, ...earlier] = current?.earlier ?? [];
  if (previous === undefined)
    throw new InputError('there is no earlier release to go back to', { file: store.describe() });
  return switchTo(store, previous, earlier, seen);
}

export async function currentRelease(destination: Destination): Promise<CurrentRelease | undefined> {
  return (await readCurrent(await openStore(destination))).current;
}

async function validatedExport(folder: string): Promise<{ files: FileEntry[]; details: object }> {
  const { areas, fit, run, file_format: format } = await readExport(folder);
  const verdict = await readVerdict(folder);
  const refuse = (why: string): GateError => new GateError(`${folder} is not released: ${why}`);
  if (!verdict) throw refuse('it has not been validated; run steelyard validate on it');
  if (!verdict.passed) throw refuse(`it failed validation (${verdict.failures[0]})`);
  const { files: vouched, ...validation } = verdict;
  // Paths come from here and from the manifest's checked ones, never from the verdict.
  const own = [EXPORT_MANIFEST, VALIDATION_FILES.results, VALIDATION_FILES.checks].map((path) => ({
    ...(vouched.find((entry) => entry.path === path) ?? { bytes: 0, sha256: '' }),
    path,
  }));
  // The manifest follows the data, so a release that is half staged is no export either.
  const files = [...areas.flatMap((area) => area.files), ...fit, ...own];
  for (const entry of files) {
    const why = await whyChanged(folder, entry);
    if (why) throw refuse(why);
  }
  return {
    files: [...files, await describeFile(folder, VALIDATION_FILES.verdict)],
    details: { file_format: format, areas: areas.map(({ area }) => area), run, validation },
  };
}
