import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { lock } from 'proper-lockfile';
import { InputError, messageOf, SteelyardError } from './errors.js';
import { cacheFolder } from './paths.js';

const execute = promisify(execFile);

/** Pinned packages from PyPI, in a virtual environment of their own in the cache. */
export interface PythonEnvironment {
  readonly name: string;
  /** Arguments for `pip install`. */
  readonly packages: readonly string[];
  /** The oldest Python 3 that will do: 12 for 3.12. */
  readonly leastMinor: number;
}

/** The interpreter of an environment, if that is completely installed. */
export async function installedPython({ name, packages }: PythonEnvironment): Promise<string | undefined> {
  const stamp = cacheFolder('python', name, 'installed');
  const ready = existsSync(stamp) && (await readFile(stamp, 'utf8')) === packages.join('\n');
  return ready ? cacheFolder('python', name, 'bin', 'python') : undefined;
}

/** Installs an environment unless it is there already, and returns its interpreter. */
export async function installPython(environment: PythonEnvironment): Promise<string> {
  const { name, packages, leastMinor } = environment;
  const folder = cacheFolder('python', name);
  await mkdir(cacheFolder('python'), { recursive: true });
  const wait = { retries: 3600, factor: 1, minTimeout: 1000 };
  const release = await lock(folder, { realpath: false, stale: 120_000, retries: wait });
  try {
    const installed = await installedPython(environment);
    if (installed) return installed;
    const base = await findPython(leastMinor);
    const python = join(folder, 'bin', 'python');
    await rm(folder, { recursive: true, force: true });
    try {
      await execute(base, ['-m', 'venv', folder]);
      await execute(python, ['-m', 'pip', 'install', '--quiet', ...packages], { maxBuffer: 2 ** 26 });
    } catch (cause) {
      throw new SteelyardError(`could not install ${packages.join(' ')}: ${messageOf(cause)}`, { cause });
    }
    await writeFile(join(folder, 'installed'), packages.join('\n'));
    return python;
  } finally {
    await release();
  }
}

/** The first Python 3 that is new enough: `STEELYARD_PYTHON` if set, or else one on PATH or under pyenv. */
export async function findPython(leastMinor: number): Promise<string> {
  const pyenv = join(process.env.PYENV_ROOT ?? join(homedir(), '.pyenv'), 'versions');
  const candidates = process.env.STEELYARD_PYTHON
    ? [process.env.STEELYARD_PYTHON]
    : [
        'python3',
        ...[0, 1, 2].map((newer) => `python3.${leastMinor + newer}`),
        ...(existsSync(pyenv) ? readdirSync(pyenv).map((version) => join(pyenv, version, 'bin/python')) : []),
      ];
  const probe = `import sys; sys.exit(sys.version_info < (3, ${leastMinor}))`;
  for (const candidate of candidates) {
    const fits = await execute(candidate, ['-c', probe]).then(
      () => true,
      () => false,
    );
    if (fits) return candidate;
  }
  throw new InputError(
    `this needs Python 3.${leastMinor} or later; install it, or set STEELYARD_PYTHON to its path`,
  );
}
