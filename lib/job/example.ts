import { lstat, mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { PACKAGE_ROOT } from '../common/paths.js';

const EXAMPLE = join(PACKAGE_ROOT, 'jobs/us-2024');

/**
 * Copies the example job into a folder, and returns the path of its job file. If anything there would be
 * replaced, nothing is written.
 */
export async function writeExample(folder: string): Promise<string> {
  if (folder.trim() === '') throw new InputError('name a folder for the example job');
  const tables = (await readdir(join(EXAMPLE, 'survey'))).map((name) => join('survey', name));
  // Named one by one, as a checkout may have runs of its own beside them.
  const files = ['job.yaml', 'README.md', 'prepare.py', 'targets.csv', 'reforms/child-credit.yaml'];
  try {
    const taken = [];
    for (const name of [...files, 'survey']) if (await exists(join(folder, name))) taken.push(name);
    if (taken.length > 0) {
      const why = `this folder already has ${taken.join(', ')}, so nothing was written; choose another`;
      throw new InputError(why, { file: folder });
    }
    for (const name of [...tables, ...files]) {
      await mkdir(dirname(join(folder, name)), { recursive: true });
      // A plain copy would be read-only if the installed package is.
      await writeFile(join(folder, name), await readFile(join(EXAMPLE, name)), { flag: 'wx' });
    }
  } catch (cause) {
    if (codeOf(cause) === undefined) throw cause;
    const why = codeOf(cause) === 'ENOTDIR' ? 'a file stands where a folder is needed' : messageOf(cause);
    throw new InputError(`cannot write the example here: ${why}`, { file: folder }, { cause });
  }
  return join(folder, 'job.yaml');
}

async function exists(path: string): Promise<boolean> {
  try {
    await lstat(path);
    return true;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  }
}
