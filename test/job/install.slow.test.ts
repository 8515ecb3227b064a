/** The package as a user gets it, outside the checkout. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';
import { scratch } from '../support/files.js';
import { runRecord } from '../support/jobs.js';

const sh = async (cwd: string, command: string, ...args: string[]) =>
  (await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 })).stdout;

const SOURCES = {
  'npm pack': async (folder: string) =>
    join(folder, (await sh(PACKAGE_ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder)).trim()),
  'a git URL': async () =>
    `git+${pathToFileURL(PACKAGE_ROOT)}#${(await sh(PACKAGE_ROOT, 'git', 'rev-parse', 'HEAD')).trim()}`,
};

it.each(Object.entries(SOURCES))('works when installed from %s', async (_, source) => {
  const folder = scratch({ 'package.json': '{ "private": true, "type": "module" }' });
  await sh(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source(folder));
  const steelyard = join(folder, 'node_modules/.bin/steelyard');
  await sh(folder, steelyard, 'init', 'example');
  const small = ['clones=4', 'fit.records=30000', 'fit.epochs=10'].flatMap((set) => ['--set', set]);
  await sh(folder, steelyard, 'run', 'example/job.yaml', '--out', 'run', ...small);
  expect(runRecord(join(folder, 'run')).summary).toMatchObject({ records: 30_000, targets: 11_282 });
  const script =
    "const { readRun } = await import('steelyard'); console.log((await readRun('run')).kept.weight.length)";
  expect(await sh(folder, process.execPath, '--input-type=module', '-e', script)).toContain('30000');
});
