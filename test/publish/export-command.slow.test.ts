import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { exportRun } from '../../lib/job/local/export.js';
import { startSteelyard, steelyard, steelyardWithRoomFor } from '../support/cli.js';
import { readRows } from '../support/jobs.js';
import { hashesIn, prunedRun } from './support.js';

let made: Awaited<ReturnType<typeof prunedRun>>;
let whole: Record<string, string>;
beforeAll(async () => {
  made = await prunedRun();
  await exportRun(made.runFolder, { out: made.out('whole') });
  whole = hashesIn(made.out('whole'));
});

it('writes the same bytes on two threads, and validates from the command line', async () => {
  const exported = await steelyard('export', made.runFolder, '--out', made.out('threads'), '--threads', '2');
  expect(exported.stdout).toMatch(/^Exported 10 areas/);
  expect(hashesIn(made.out('threads'))).toEqual(whole);
  const validated = await steelyard('validate', made.out('threads'), '--threads', '2');
  expect(validated).toMatchObject({ code: 0, stdout: expect.stringContaining('passed') });
  const rows = await readRows(made.out('threads'), 'validation_results.csv');
  expect(rows.map((row) => row.fit_estimate)).toEqual([...made.run.estimate]);
});

it('leaves only whole files after kill -9', async () => {
  const out = made.out('killed');
  const { child, done } = startSteelyard(['export', made.runFolder, '--out', out]);
  await expect
    .poll(() => existsSync(`${out}.partial/states`) || existsSync(out), { interval: 2, timeout: 150_000 })
    .toBe(true);
  child.kill('SIGKILL');
  await done;
  const left = Object.entries(hashesIn(existsSync(out) ? out : `${out}.partial`)).filter(([path]) =>
    path.endsWith('.h5'),
  );
  expect(whole).toMatchObject(Object.fromEntries(left));
  await exportRun(made.runFolder, { out, resume: true, overwrite: true });
  expect(hashesIn(out)).toEqual(whole);
});

it('keeps the earlier export when the disk fills', async () => {
  const out = made.out('full');
  await exportRun(made.runFolder, { out, areas: ['WY'] });
  const before = readFileSync(join(out, 'export.json'));
  const { code, stderr } = steelyardWithRoomFor(100, 'export', made.runFolder, '--out', out, '--overwrite');
  expect(code).toBe(1);
  expect(stderr).toMatch(/could not write .*US\.h5.*make room.*--resume to go on\n$/);
  expect(readdirSync(`${out}.partial/national`)).toEqual([]);
  expect(readFileSync(join(out, 'export.json'))).toEqual(before);
  await exportRun(made.runFolder, { out, resume: true, overwrite: true });
  expect(hashesIn(out)).toEqual(whole);
});
