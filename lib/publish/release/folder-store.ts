import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { claimFolder, ignoring } from '../../common/claim.js';
import { codeOf, InputError, messageOf, SteelyardError } from '../../common/errors.js';
import { writeFileAtomic } from '../../common/folder.js';
import { fileFault } from '../../common/text.js';
import { whyChanged, type FileEntry } from '../export/manifest.js';
import { checkedPieces, type Marked, type ReleaseStore } from './store.js';

export class FolderStore implements ReleaseStore {
  private readonly swept = new Set<string>();

  constructor(private readonly root: string) {}

  describe(path = ''): string {
    return join(this.root, path);
  }

  async read(path: string): Promise<Marked | undefined> {
    const file = join(this.root, path);
    try {
      const text = await readFile(file, 'utf8').catch(ignoring('ENOENT'));
      return text === undefined ? undefined : { text, mark: text };
    } catch (error) {
      throw fileFault(error, file);
    }
  }

  swap(path: string, text: string, seen: Marked | undefined): Promise<boolean> {
    return this.writing(path, async (file) => {
      const claim = await claimFolder(join(this.root, '.steelyard-lock'));
      if ('heldBy' in claim)
        throw new InputError(`${claim.heldBy} is changing these releases`, { file: this.root });
      try {
        if ((await this.read(path))?.mark !== seen?.mark) return false;
        await writeFileAtomic(file, text);
        return true;
      } finally {
        await claim.release();
      }
    });
  }

  upload(path: string, source: string, entry: FileEntry, signal?: AbortSignal): Promise<void> {
    return this.writing(path, async (file) => {
      await this.sweep(dirname(file));
      await writeFileAtomic(file, checkedPieces(source, entry, signal));
    });
  }

  async holds(path: string, entry: FileEntry): Promise<boolean> {
    return (await whyChanged(this.root, { ...entry, path })) === undefined;
  }

  /** Removes the drafts that a killed attempt left. */
  private async sweep(folder: string): Promise<void> {
    if (this.swept.has(folder)) return;
    this.swept.add(folder);
    for (const name of await readdir(folder))
      if (name.endsWith('.steelyard-tmp')) await rm(join(folder, name), { force: true });
  }

  private async writing<T>(path: string, write: (file: string) => Promise<T>): Promise<T> {
    const file = join(this.root, path);
    try {
      await mkdir(dirname(file), { recursive: true });
      return await write(file);
    } catch (cause) {
      if (!['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(cause) ?? '')) throw fileFault(cause, file);
      const advice = 'the current release is unchanged; make room, and run the same command to go on';
      throw new SteelyardError(`could not write ${file}: ${messageOf(cause)}; ${advice}`, { cause });
    }
  }
}
