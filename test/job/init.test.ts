import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { steelyard } from '../support/cli.js';
import { EXAMPLE, scratch } from '../support/files.js';

it('writes the example beside other files, and prints the next command', async () => {
  const folder = join(scratch({ 'my job/notes.txt': 'mine' }), 'my job');
  const { code, stdout } = await steelyard('init', folder);
  expect(code).toBe(0);
  expect(stdout).toContain(`steelyard run '${folder}/job.yaml' --out '${folder}/run'`);
  for (const name of [
    'job.yaml',
    'README.md',
    'targets.csv',
    'survey/person.csv.gz',
    'survey/household.csv.gz',
  ]) {
    expect(readFileSync(join(folder, name)).equals(readFileSync(join(EXAMPLE, name))), name).toBe(true);
  }
  expect(readFileSync(join(folder, 'notes.txt'), 'utf8')).toBe('mine');
});

it('makes the folder', async () => {
  const folder = join(scratch(), 'a/b');
  expect((await steelyard('init', folder)).code).toBe(0);
  expect(readdirSync(folder)).toContain('job.yaml');
});

it.each(['targets.csv', 'survey/person.csv'])('writes nothing where the user has a %s', async (name) => {
  const folder = scratch({ [name]: 'mine' });
  const { code, stderr } = await steelyard('init', folder);
  expect(code).toBe(2);
  expect(stderr).toContain(`already has ${name.split('/')[0]}`);
  expect(readdirSync(folder)).toHaveLength(1);
  expect(readFileSync(join(folder, name), 'utf8')).toBe('mine');
});

it('refuses a file in place of the folder', async () => {
  const { code, stderr } = await steelyard('init', join(scratch({ file: '' }), 'file'));
  expect(code).toBe(2);
  expect(stderr).toContain('a file stands where a folder is needed');
});
