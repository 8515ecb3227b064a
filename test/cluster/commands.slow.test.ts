/** `steelyard cluster` and the commands that talk to it, as a user runs them. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startSteelyard, steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { coupledJob, contentsOf, tinyJob, type Reference } from './jobs.js';
import { startCluster, until } from './processes.js';

const dir = scratch();
const start = (calibrators: number) =>
  startCluster(dir, [
    '--workers',
    '1',
    '--calibrators',
    String(calibrators),
    '--lease',
    '2',
    '--attempts',
    '100',
  ]);
let cluster: Awaited<ReturnType<typeof start>>;
let job: Reference;
beforeAll(async () => {
  [cluster, job] = await Promise.all([start(0), coupledJob({ epochs: 40 })]);
});
afterAll(() => cluster.stop());

const ask = (...args: string[]) => startSteelyard(args, { env: { STEELYARD_SERVER: cluster.server } }).done;

/** An orphan that has been killed lingers until something collects it. */
function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

it('keeps a job through kill -9 of each child and then of the supervisor, which leaves no orphan', async () => {
  const submitted = await ask('submit', job.job, '--name', 'first try');
  expect(submitted).toMatchObject({ code: 0, stdout: expect.stringMatching(/^[0-9a-f]{16}\n$/) });
  const id = submitted.stdout.trim();

  const before = cluster.children();
  expect([...before.keys()].sort()).toEqual(['coordinator', 'nats-server', 'worker-0']);
  for (const pid of before.values()) process.kill(pid, 'SIGKILL');
  await until(() => [...cluster.children()].every(([name, pid]) => pid !== before.get(name)));
  await until(async () => /^Waiting +no calibrator is running$/m.test((await ask('status', id)).stdout), 200);

  const second = await steelyard('cluster', '--dir', dir, '--port', '0');
  expect(second).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is running a cluster in this folder'),
  });

  const orphans = [...cluster.children().values()];
  cluster.child.kill('SIGKILL');
  await until(() => !orphans.some(isRunning));
  cluster = await start(1);
  expect(await ask('download', id, '--out', job.out())).toMatchObject({ code: 0 });
  job.check(job.out());
  expect((await ask('jobs')).stdout).toMatch(new RegExp(`^${id} +succeeded .* first try$`, 'm'));
  expect((await ask('cancel', id)).stdout).toContain('had already succeeded');
  expect(await ask('delete', id)).toMatchObject({ code: 0 });
  expect(await ask('watch', id)).toMatchObject({ code: 2, stderr: `error: there is no job "${id}"\n` });
});

it("ends as run does, with run's rules for the folder", async () => {
  const { job, out } = tinyJob({}, { require: { min_effective_sample_size: 99 } });
  const ran = await steelyard('run', job, '--out', out());
  const expected = contentsOf(out());
  const submit = (...flags: string[]) => ask('submit', job, '--wait', '--out', out(), ...flags);

  expect(await submit()).toMatchObject({ code: 2, stderr: expect.stringContaining('pass --overwrite') });
  const submitted = await submit('--overwrite');
  expect(submitted).toMatchObject({ code: 3, stdout: ran.stdout });
  expect(submitted.stderr.split('\n').at(-2)).toBe(ran.stderr.split('\n').at(-2));
  expect(contentsOf(out())).toEqual(expected);
  expect((await ask('watch', /Submitted job (\w+)/.exec(submitted.stderr)![1])).code).toBe(3);

  writeFileSync(join(out(), 'mine.txt'), '');
  expect(await submit('--overwrite')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('never replaced'),
  });
});

it('stops every child at SIGTERM', async () => {
  const children = [...cluster.children().values()];
  expect(await cluster.stop()).toMatchObject({ code: 0, stdout: `listening on ${cluster.server}\n` });
  expect(children.filter(isRunning)).toEqual([]);
});
