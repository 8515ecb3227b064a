/** Processes that are started for one job, as a launcher starts them. */
import { expect, it } from 'vitest';
import { coupledJob } from './jobs.js';
import { Rig } from './rig.js';

it('exit with 0 only once their stage is over', async () => {
  const [rig, job] = await Promise.all([Rig.start(0, 0), coupledJob({ epochs: 40 })]);
  rig.showLogsOnFailure();
  const client = rig.client();
  const [other, { id }] = [await client.submit(job.job), await client.submit(job.job)];
  await rig.waiting(id, 'no worker is running');

  const stray = rig.spawn('worker', ['--job', 'f'.repeat(16)]);
  const evicted = await rig.add('calibrator', ['--job', id]);
  evicted.child.kill('SIGTERM');
  expect((await evicted.done).code).toBe(143);
  expect(await stray.done).toMatchObject({ code: 2, stderr: expect.stringContaining('there is no job') });

  expect((await rig.spawn('worker', [], { STEELYARD_JOB: id }).done).code).toBe(0);
  expect((await client.get(id)).stage).toBe('JOB_STAGE_FITTING');
  expect((await rig.spawn('calibrator', ['--job', id], { JOB_COMPLETION_INDEX: '0' }).done).code).toBe(0);
  await job.checkJob(client, id);
  expect((await client.get(other.id)).stage).toBe('JOB_STAGE_BUILDING');
});
