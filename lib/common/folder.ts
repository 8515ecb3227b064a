/**
 * Files and folders that appear whole or not at all.
 *
 * Work on DIR goes in DIR.partial, which a marker file shows to be ours. A hidden folder beside them holds
 * the lock, and during a commit a journal and the result being replaced. The next claim undoes a commit
 * that was cut short, so both the old result and the new work are then back in their places.
 */
import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import {
  lstat,
  mkdir,
  open,
  readdir,
  readFile,
  readlink,
  realpath,
  rename,
  rm,
  stat,
} from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { claimFolder, ignoring } from './claim.js';
import { InputError } from './errors.js';
import { fileFault } from './text.js';

const MARKER = '.steelyard-partial';
/** What file browsers leave in any folder that they show. */
const LITTER = new Set(['.DS_Store', 'Thumbs.db', 'desktop.ini']);

export interface OutputOptions {
  /** What the folder holds, as a noun for messages: `run`, `package`. */
  readonly kind: string;
  readonly overwrite: boolean;
  readonly resume: boolean;
  /**
   * Whether a folder is an earlier result **and holds nothing else** (see `holdsOnly`), for it will be
   * deleted. Asked at the claim, and again at the commit.
   */
  isEarlier(dir: string): Promise<boolean>;
}

/** The first of `commit`, `discard` and `release` to succeed ends the claim; after it, the last two do nothing. */
export interface Output {
  /** DIR.partial. */
  readonly work: string;
  /** Whether `work` holds what an earlier attempt left. */
  readonly resumed: boolean;
  /** Makes the work DIR. If that is refused, the work is kept and the claim stands. */
  commit(): Promise<void>;
  /** Deletes the work. */
  discard(): Promise<void>;
  /** Leaves the work, if there is any, to be resumed. */
  release(): Promise<void>;
}

type Paths = Readonly<Record<'shown' | 'dir' | 'work' | 'marker' | 'journal' | 'old' | 'trash', string>>;

/** Readers see the old file or the new one, never a part. Content in pieces is written as it is made. */
export async function writeFileAtomic(
  file: string,
  content: Uint8Array | string | Iterable<Uint8Array | string> | AsyncIterable<Uint8Array>,
): Promise<void> {
  const temporary = join(dirname(file), `.${randomUUID()}.steelyard-tmp`);
  const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  try {
    const handle = await open(temporary, 'wx');
    try {
      for await (const piece of pieces) await handle.writeFile(piece);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, file);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  await flush(dirname(file));
}

/** Whether every file below `dir` is one of `ours`: paths relative to it with `/`, or patterns for them. */
export async function holdsOnly(dir: string, ours: readonly (string | RegExp)[]): Promise<boolean> {
  const isOurs = (path: string): boolean =>
    ours.some((own) => (typeof own === 'string' ? own === path : own.test(path)));
  for await (const { path, isFolder } of walk(dir)) if (!isFolder && !isOurs(path)) return false;
  return true;
}

export async function claimOutput(dir: string, options: OutputOptions): Promise<Output> {
  let unlock: (() => Promise<void>) | undefined;
  try {
    const real = await locate(dir);
    const side = join(dirname(real), `.${basename(real)}.steelyard`);
    const claim = await claimFolder(side);
    if ('heldBy' in claim) throw new InputError(`${claim.heldBy} is writing to this folder`, { file: dir });
    unlock = claim.release;
    const paths: Paths = {
      shown: dir,
      dir: real,
      work: `${real}.partial`,
      marker: join(`${real}.partial`, MARKER),
      journal: join(side, 'committing'),
      old: join(side, 'old'),
      trash: join(side, 'trash'),
    };
    await recover(paths);
    await checkDestination(paths, options);
    return outputOf(paths, options, await prepareWork(paths, options), unlock);
  } catch (error) {
    await unlock?.();
    throw fileFault(error, dir);
  }
}

function outputOf(
  paths: Paths,
  options: OutputOptions,
  resumed: boolean,
  unlock: () => Promise<void>,
): Output {
  let ended = false;
  const end = async (action: () => Promise<void>): Promise<void> => {
    if (ended) return;
    await action();
    ended = true;
    await unlock();
  };
  return {
    work: paths.work,
    resumed,
    commit: async () => {
      if (ended) throw new Error(`the claim on ${paths.shown} has ended`);
      await end(() => commit(paths, options));
    },
    discard: () => end(() => remove(paths.work, paths)),
    release: () =>
      end(async () => {
        if ((await statusOf(paths.work)) && !(await holdsWork(paths.work))) await remove(paths.work, paths);
      }),
  };
}

/** The real path of the folder, with its parents made. The result goes where a symbolic link points. */
async function locate(shown: string): Promise<string> {
  if (shown.trim() === '') throw new InputError('the output folder has no name');
  const dir = await follow(resolve(shown));
  const refuse = (what: string): InputError =>
    new InputError(`${what}, so it cannot be replaced; name a new folder inside it`, { file: shown });
  if (join(await realpath('.'), sep).startsWith(join(dir, sep))) {
    throw refuse('this is the current folder or holds it');
  }
  const [status, parent] = [await statusOf(dir), await stat(dirname(dir))];
  if (status?.isDirectory() && status.dev !== parent.dev) throw refuse('this is a mount point');
  return dir;
}

async function follow(path: string): Promise<string> {
  const real = await realpath(path).catch(ignoring('ENOENT'));
  if (real !== undefined) return real;
  await mkdir(dirname(path), { recursive: true });
  const parent = await realpath(dirname(path));
  const target = await readlink(path).catch(ignoring('ENOENT', 'EINVAL'));
  return target === undefined ? join(parent, basename(path)) : follow(resolve(parent, target));
}

async function checkDestination({ dir, shown }: Paths, options: OutputOptions): Promise<void> {
  const status = await statusOf(dir);
  if (!status) return;
  const place = { file: shown };
  if (!status.isDirectory()) throw new InputError('this is a file, where a folder is expected', place);
  if ((await readdir(dir)).every((name) => LITTER.has(name))) return;
  if (!(await options.isEarlier(dir))) {
    throw new InputError(
      `this folder holds files that are no part of an earlier ${options.kind}, so it is never replaced; ` +
        'move them or choose another folder',
      place,
    );
  }
  if (!options.overwrite) {
    throw new InputError(
      `this folder holds an earlier ${options.kind}; pass --overwrite to replace it`,
      place,
    );
  }
}

/** Returns whether earlier work is being continued. */
async function prepareWork(paths: Paths, { kind, resume, overwrite }: OutputOptions): Promise<boolean> {
  const { work, marker } = paths;
  const status = await statusOf(work);
  if (status) {
    const place = { file: work };
    const foreign = new InputError(
      'this is in the way, and Steelyard did not make it; move it or choose another output folder',
      place,
    );
    if (!status.isDirectory()) throw foreign;
    if (await holdsWork(work)) {
      const earlier = (await readFile(marker, 'utf8').catch(ignoring('ENOENT')))?.trim();
      if (earlier === undefined) throw foreign;
      if (resume && earlier === kind) return true;
      if (!overwrite) {
        const advice = earlier === kind ? '--resume to continue it, or --overwrite' : '--overwrite';
        throw new InputError(`an unfinished ${earlier} is here; pass ${advice} to start again`, place);
      }
    }
    await remove(work, paths);
  }
  await mkdir(work);
  await writeFileAtomic(marker, `${kind}\n`);
  return false;
}

async function commit(paths: Paths, options: OutputOptions): Promise<void> {
  const { dir, work } = paths;
  for await (const { path } of walk(work)) {
    // A kill during an earlier attempt can leave a half-written file.
    await (isTemporary(path) ? rm(join(work, path)) : flush(join(work, path)));
  }
  await checkDestination(paths, options).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.reason}. The new ${options.kind} is kept in ${work}`, error.place);
  });
  try {
    // The marker becomes the journal, so at every instant one of the two vouches for the work.
    await rename(paths.marker, paths.journal);
    await flush(work);
    await rename(dir, paths.old).catch(ignoring('ENOENT'));
    await rename(work, dir);
    await flush(dirname(dir));
  } finally {
    await recover(paths);
  }
}

/** Undoes a commit that did not reach its last rename, and tidies up after one that did. */
async function recover(paths: Paths): Promise<void> {
  await rm(paths.trash, { recursive: true, force: true });
  if (!(await statusOf(paths.journal))) return;
  const unfinished = await statusOf(paths.work);
  if (await statusOf(paths.old)) {
    await (unfinished || !(await statusOf(paths.dir))
      ? rename(paths.old, paths.dir)
      : remove(paths.old, paths));
  }
  await (unfinished ? rename(paths.journal, paths.marker) : rm(paths.journal));
}

/** Moves the folder away first, so that a kill never leaves half of it under its name. */
async function remove(folder: string, { trash }: Paths): Promise<void> {
  await rename(folder, trash).catch(ignoring('ENOENT'));
  await rm(trash, { recursive: true, force: true });
}

async function holdsWork(work: string): Promise<boolean> {
  for await (const { path, isFolder } of walk(work)) {
    if (!isFolder && path !== MARKER && !isTemporary(path)) return true;
  }
  return false;
}

function isTemporary(path: string): boolean {
  return path.endsWith('.steelyard-tmp');
}

/** Does not follow symbolic links. */
async function* walk(root: string, prefix = ''): AsyncGenerator<{ path: string; isFolder: boolean }> {
  for (const entry of await readdir(join(root, prefix), { withFileTypes: true })) {
    if (LITTER.has(entry.name)) continue;
    const path = prefix + entry.name;
    if (entry.isDirectory()) yield* walk(root, `${path}/`);
    yield { path, isFolder: entry.isDirectory() };
  }
}

function statusOf(path: string): Promise<Stats | undefined> {
  return lstat(path).catch(ignoring('ENOENT'));
}

/** Some systems cannot flush a folder, or a file opened for reading. */
async function flush(path: string): Promise<void> {
  const unsupported = ignoring('EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP');
  const handle = await open(path, 'r').catch(unsupported);
  try {
    await handle?.sync().catch(unsupported);
  } finally {
    await handle?.close();
  }
}
