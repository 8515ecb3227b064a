import { readdirSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { startSteelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { exampleJob } from '../support/jobs.js';

it('installs once when asked twice at once, after an interruption, and can then be moved', async () => {
  const [cache, moved] = ['cache', 'moved'].map((name) => join(scratch(), name));
  const setup = () => startSteelyard(['setup', 'tensorflow'], { env: { STEELYARD_CACHE: cache } });
  const interrupted = setup();
  await expect.poll(() => interrupted.output.stderr, { timeout: 120_000 }).toMatch(/Fetching/);
  interrupted.child.kill('SIGINT');
  expect((await interrupted.done).code).toBe(130);

  const both = await Promise.all([setup().done, setup().done]);
  expect(
    both.map(({ code }) => code),
    both[0].stderr + both[1].stderr,
  ).toEqual([0, 0]);
  expect(both.filter(({ stderr }) => stderr.includes('Compiling'))).toHaveLength(1);
  expect(readdirSync(join(cache, 'tensorflow'))).toEqual([basename(both[0].stdout.trim())]);

  renameSync(cache, moved);
  const { job, out } = await exampleJob(['VT'], {
    clones: 1,
    fit: { backend: 'tensorflow', records: 300, epochs: 5 },
  });
  const { code, stderr } = await startSteelyard(['run', job, '--out', out()], {
    env: { STEELYARD_CACHE: moved },
  }).done;
  expect(code, stderr).toBe(0);
});
