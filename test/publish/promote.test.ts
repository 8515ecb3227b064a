import { appendFileSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { GateError } from '../../lib/common/errors.js';
import { validateExport } from '../../lib/job/local/export.js';
import { currentRelease, promoteRelease, stageRelease } from '../../lib/publish/release/promote.js';
import { startSteelyard, steelyard, steelyardWithRoomFor } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { releaseTests, validatedExports } from './releases.js';
import { hashesIn } from './support.js';

releaseTests(() => {
  const to = join(scratch(), 'shelf');
  return {
    destination: { to },
    get: (path) => readFile(join(to, path)),
    put: (path, text) => writeFile(join(to, path), text),
  };
});

const spoil = (folder: string) => appendFileSync(join(folder, 'states/RI.h5'), 'x');

it.each([
  [/has not been validated/, (folder: string) => rmSync(join(folder, 'validation.json'))],
  [/failed validation/, (folder: string) => (spoil(folder), validateExport(folder))],
  [/RI.h5 has changed/, spoil],
  [/export.json has changed/, (folder: string) => appendFileSync(join(folder, 'export.json'), ' ')],
  [/validation_results.csv is missing/, (folder: string) => rmSync(join(folder, 'validation_results.csv'))],
])('copies nothing of an export that %s', async (message, change) => {
  const [[folder], to] = [await validatedExports(), scratch()];
  await change(folder);
  const staging = stageRelease(folder, { to });
  await expect(staging).rejects.toThrow(message);
  await expect(staging).rejects.toBeInstanceOf(GateError);
  expect(readdirSync(to)).toEqual([]);
});

it('refuses a name that could leave the destination, and a destination that it cannot use', async () => {
  const [[folder], to] = [await validatedExports(), scratch()];
  for (const name of ['../x', '..', 'a/b', ''])
    await expect(stageRelease(folder, { to, name })).rejects.toThrow(/cannot name a release/);
  await expect(stageRelease(folder, { to: 'gs://bucket' })).rejects.toThrow(/a folder, or a bucket/);
  expect(readdirSync(to)).toEqual([]);
});

it('leaves the current release whole after a full disk or kill -9, and then goes on', async () => {
  const [[next, first], to] = [await validatedExports(), scratch()];
  await promoteRelease(await stageRelease(first, { to, name: 'v1' }), { to });
  const before = hashesIn(to);
  const command = ['promote', next, '--to', to, '--name', 'v2'];
  expect(steelyardWithRoomFor(4, ...command)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('make room'),
  });
  expect(hashesIn(to)).toEqual({ ...before, 'releases/v2/source.sha256': expect.any(String) });

  const { child, done } = startSteelyard([...command, '--stage-only']);
  await expect
    .poll(() => existsSync(join(to, 'releases/v2/national')), { interval: 1, timeout: 150_000 })
    .toBe(true);
  child.kill('SIGKILL');
  await done;
  expect(hashesIn(to)).toMatchObject(before);
  const copied = Object.entries(hashesIn(join(to, 'releases/v2'))).filter(([path]) => path.endsWith('.h5'));
  expect(hashesIn(next)).toMatchObject(Object.fromEntries(copied));

  expect((await steelyard(...command)).stdout).toMatch(/current release is v2.*\nBefore it: v1/);
  expect(hashesIn(join(to, 'releases/v2'))).toEqual({
    ...hashesIn(next),
    'release.json': expect.any(String),
    'source.sha256': expect.any(String),
  });
  await steelyard('promote', '--to', to, '--rollback');
  expect(await currentRelease({ to })).toMatchObject({ release: 'v1' });
});
