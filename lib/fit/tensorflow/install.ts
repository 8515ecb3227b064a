/** Builds the native binding against TensorFlow's C library, in the cache. */
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { lock } from 'proper-lockfile';
import { codeOf, InputError, InterruptedError, messageOf, SteelyardError } from '../../common/errors.js';
import { sha256File } from '../../common/hash.js';
import { findPython } from '../../common/python.js';
import {
  BINDING_PACKAGE,
  buildFolder,
  CUDA_PACKAGES,
  installedFolder,
  TENSORFLOW_VERSION,
  WHEELS,
  type DeviceKind,
} from './release.js';

export interface TensorFlowSetup {
  /** Install the build for NVIDIA GPUs, with the CUDA libraries. Default: false. */
  readonly cuda?: boolean;
  readonly signal?: AbortSignal;
  /** Told of each step as it starts. */
  readonly onStep?: (step: string) => void;
}

const LIBRARIES = ['libtensorflow_cc.so.2', 'libtensorflow_framework.so.2'];
/** Only its C library is used, so one wheel does whichever Python fetches it. */
const ANY_PYTHON = ['--no-deps', '--only-binary=:all:', '--python-version=3.11', '--quiet'];
const UNZIP = `import sys, zipfile
wheel = zipfile.ZipFile(sys.argv[1])
wheel.extractall(sys.argv[2], [name for name in wheel.namelist() if name.startswith(tuple(sys.argv[3:]))])`;

type Run = (command: string, args: readonly string[]) => Promise<void>;

/** Installs TensorFlow unless it is there already, and returns its folder. Several may call it at once. */
export async function installTensorFlow(setup: TensorFlowSetup = {}): Promise<string> {
  const kind = setup.cuda ? 'cuda' : 'cpu';
  const installed = installedFolder(kind);
  if (installed) return installed;
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new InputError(
      `the TensorFlow back end needs Linux on x86-64, and this is ${process.platform} on ${process.arch}; use backend: wasm`,
    );
  }
  const folder = buildFolder(kind);
  const release = await lockFolder(folder, setup.signal);
  const work = `${folder}.partial`;
  try {
    if (existsSync(folder)) return folder;
    await rm(work, { recursive: true, force: true });
    await mkdir(work);
    await rename(await build(kind, work, setup), folder);
    return folder;
  } finally {
    await rm(work, { recursive: true, force: true });
    await release();
  }
}

async function lockFolder(folder: string, signal?: AbortSignal): Promise<() => Promise<void>> {
  const retries = { retries: 2, factor: 1, minTimeout: 500 };
  for (;;) {
    if (signal?.aborted) throw new InterruptedError('interrupted');
    try {
      await mkdir(dirname(folder), { recursive: true });
      return await lock(folder, { realpath: false, stale: 60_000, retries });
    } catch (cause) {
      if (codeOf(cause) === 'ELOCKED') continue;
      const reason = `cannot install here (${messageOf(cause)}); set STEELYARD_CACHE to a folder you can write to`;
      throw new InputError(reason, { file: dirname(folder) }, { cause });
    }
  }
}

/** Works in `work`, and returns the subfolder to keep. */
async function build(kind: DeviceKind, work: string, { signal, onStep }: TensorFlowSetup): Promise<string> {
  const run: Run = (command, args) => runTool(command, args, work, signal);
  const compiler = process.env.CXX || 'g++';
  const nodeHeaders = findNodeHeaders();
  await run(compiler, ['--version']);
  const python = await findPython(9);
  const built = join(work, 'built');

  onStep?.(`Fetching ${BINDING_PACKAGE.spec}`);
  await run('npm', ['pack', '--ignore-scripts', '--loglevel=error', BINDING_PACKAGE.spec]);
  await run('tar', ['-xzf', await verified(work, '.tgz', BINDING_PACKAGE.sha256), 'package/binding']);

  const wheel = `${WHEELS[kind].name}==${TENSORFLOW_VERSION}`;
  onStep?.(`Fetching ${wheel}`);
  const pip = await findPip(python, work, run);
  await pip(['download', ...ANY_PYTHON, '--platform=manylinux_2_27_x86_64', wheel]);
  const wanted = [...LIBRARIES, 'THIRD_PARTY_NOTICES.txt', 'include/'].map((name) => `tensorflow/${name}`);
  await run(python, ['-c', UNZIP, await verified(work, '.whl', WHEELS[kind].sha256), built, ...wanted]);
  await rename(join(built, 'tensorflow/include'), join(work, 'include'));
  if (kind === 'cuda') {
    onStep?.('Fetching the CUDA libraries');
    // TensorFlow looks for them in ../nvidia, as it would in site-packages.
    await pip([
      'install',
      '--no-deps',
      '--only-binary=:all:',
      '--quiet',
      `--target=${built}`,
      ...CUDA_PACKAGES,
    ]);
  }

  onStep?.('Compiling the binding');
  const compile = (name: string, flags: readonly string[]): Promise<void> =>
    run(compiler, [
      ...['-std=c++17', '-O2', '-shared', '-fPIC', '-DNAPI_VERSION=8', `-I${nodeHeaders}`],
      ...[join(import.meta.dirname, 'native', `${name}.cc`), '-o', join(built, `${name}.node`)],
      // Node unloads an addon when a worker thread ends, and TensorFlow's own threads would not survive that.
      ...['-Wl,-z,nodelete', ...flags],
    ]);
  await compile('environment', []);
  await compile('binding', [
    ...['-Iinclude', '-Ipackage/binding', '-Lbuilt/tensorflow', '-Wl,-rpath,$ORIGIN/tensorflow'],
    ...LIBRARIES.map((library) => `-l:${library}`),
  ]);
  return built;
}

function findNodeHeaders(): string {
  const folder = join(process.env.npm_config_nodedir || join(process.execPath, '../..'), 'include/node');
  if (existsSync(join(folder, 'node_api.h'))) return folder;
  throw new InputError(
    `Node's headers are not in ${folder}; install them, or set npm_config_nodedir to the folder that holds include/node`,
  );
}

/** Some systems give their Python no pip outside a virtual environment. */
async function findPip(python: string, work: string, run: Run): Promise<(args: string[]) => Promise<void>> {
  const interpreter = await run(python, ['-m', 'pip', '--version']).then(
    () => python,
    () => run(python, ['-m', 'venv', 'venv']).then(() => join(work, 'venv/bin/python')),
  );
  return (args) => run(interpreter, ['-m', 'pip', '--no-cache-dir', ...args]);
}

/** The one download whose name has this ending, if it is the file that was pinned. */
async function verified(work: string, ending: string, expected: string): Promise<string> {
  const name = (await readdir(work)).find((file) => file.endsWith(ending));
  if (name && (await sha256File(join(work, name))) === expected) return name;
  throw new SteelyardError(`the download ${name ?? ending} does not have the pinned SHA-256, ${expected}`);
}

async function runTool(
  command: string,
  args: readonly string[],
  cwd: string,
  signal?: AbortSignal,
): Promise<void> {
  try {
    await promisify(execFile)(command, args, { cwd, signal, maxBuffer: 2 ** 26 });
  } catch (cause) {
    if (signal?.aborted) throw new InterruptedError('interrupted');
    if (codeOf(cause) === 'ENOENT')
      throw new InputError(`installing TensorFlow needs ${command}, which was not found`, {}, { cause });
    throw new SteelyardError(`could not install TensorFlow: ${messageOf(cause)}`, { cause });
  }
}
