/** The cluster gives what `run` gives, or an error. */
import { mkdirSync, rmSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { runJob } from '../../lib/job/local/run.js';
import { scratch } from '../support/files.js';
import { preparedJob } from '../support/prepared-job.js';
import { coupledJob, ENDLESS, reference, twoStateJob, type Reference } from './jobs.js';
import { until } from './processes.js';
import { NEVER, Rig } from './rig.js';

let rig: Rig;
let [coupled, twoStates]: Reference[] = [];
beforeAll(async () => {
  [rig, coupled, twoStates] = await Promise.all([
    Rig.start(1, 1, { STEELYARD_LEASE: '600' }),
    coupledJob({ epochs: 60 }),
    twoStateJob(),
  ]);
});
beforeEach(() => rig.showLogsOnFailure());

/** A calibrator that is slow to be heard is left out, so this may take more than one try. */
async function runOn(job: Reference, calibrators: number) {
  const client = rig.client();
  await until(async () => {
    const { id } = await client.submit(job.job);
    await job.checkJob(client, id);
    return (await client.get(id)).calibrators === calibrators;
  });
}

describe('the same folder as run', () => {
  it.each([1, 2, 3])('with %i workers and as many calibrators', async (count) => {
    await rig.staff(count, count);
    await runOn(coupled, count);
    await runOn(twoStates, Math.min(count, 2));
  });

  it.each(['sample', 'dense'])('with method: %s', async (method) => {
    await runOn(await coupledJob({ method, ...(method === 'dense' && { records: undefined }) }), 3);
  });

  it('with a prepare list whose inputs differ by state', async () => {
    await rig.staff(2, 2);
    vi.stubEnv('STEELYARD_CACHE', scratch());
    const job = await reference(preparedJob()).finally(() => vi.unstubAllEnvs());
    const client = rig.client();
    await job.checkJob(client, (await client.submit(job.job)).id);
  });

  it('for more jobs than calibrators, from two coordinators, beside a job that never ends', async () => {
    await rig.staff(2, 2);
    const second = await rig.add('coordinator');
    const clients = [rig.client(), rig.client({ server: await second.address() })];
    const endless = await clients[0].submit(coupled.job, { set: ENDLESS });
    await until(async () => (await clients[1].get(endless.id)).progress?.step === 'select', 50);
    await Promise.all(
      [coupled, twoStates, coupled].map(async (job, at) =>
        job.checkJob(clients[at % 2], (await clients[(at + 1) % 2].submit(job.job)).id),
      ),
    );
    expect((await clients[1].cancel(endless.id)).stage).toBe('JOB_STAGE_CANCELLED');
    await until(async () => (await rig.streamsOf(endless.id)).length === 0);
  });
});

describe('an error, and never a smaller result', () => {
  it("when one shard's chunks are missing or damaged", async () => {
    await rig.staff(1, 0);
    const client = rig.client();
    const ids = [];
    for (const harm of ['missing', 'damaged']) {
      const { id } = await client.submit(twoStates.job);
      await rig.waiting(id, 'no calibrator is running');
      const { chunks, name } = await rig.home(id);
      if (harm === 'missing')
        await rig.broker.purge(chunks.stream, `steelyard.chunks.${name}.data.1.>`, NEVER);
      else await rig.broker.store(chunks.stream, `steelyard.chunks.${name}.data.0.0.0.0`, 'not Arrow', NEVER);
      ids.push(id);
    }
    await rig.staff(1, 1);
    const out = scratch();
    await expect(client.download(ids[0], { out: join(out, 'run') })).rejects.toThrow(
      'the chunk for batch 1 of NV is missing',
    );
    await expect(client.wait(ids[1])).rejects.toThrow('the chunk for batch 1 of ME is damaged');
    expect(readdirSync(out)).toEqual([]);
  });

  it("when the fit finds bad input, in run's words", async () => {
    const set = ['fit.records=3'];
    const { message } = await runJob(twoStates.job, { out: twoStates.out(), set }).catch((error) => error);
    const error = await rig
      .client()
      .run(twoStates.job, { out: twoStates.out(), set })
      .catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toBe(message);
  });

  it('when a task keeps failing, or keeps losing its worker', async () => {
    await rig.staff(0, 1);
    const client = rig.client();
    const folder = scratch();
    const abandoned = await client.submit(twoStates.job);
    await rig.waiting(abandoned.id, 'no worker is running');
    const { tasks } = await rig.home(abandoned.id);
    const held = await until(() => tasks.take(NEVER));
    const other = await until(() => tasks.take(NEVER));
    held.settle('again');
    (await until(() => tasks.take(NEVER))).settle('again');
    other.settle('again');
    await rig.add('worker', ['--attempts', '2', '--scratch', folder]);
    await expect(client.wait(abandoned.id)).rejects.toThrow(/batch 1 of \w\w was given out 2 times/);

    await until(() => readdirSync(join(folder, readdirSync(folder)[0])).length === 0);
    rmSync(folder, { recursive: true });
    mkdirSync(folder);
    const { id } = await client.submit(twoStates.job);
    await expect(client.wait(id)).rejects.toThrow(/failed 2 times; the last time, ENOENT/);
  });
});
