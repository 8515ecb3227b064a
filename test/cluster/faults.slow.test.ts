import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { installTensorFlow } from '../../lib/fit/tensorflow/install.js';
import { HASTY, STAGES, survivesKill, VICTIMS } from './faults.js';
import { coupledJob, ENDLESS, type Reference } from './jobs.js';
import { startCluster, until } from './processes.js';
import { Rig } from './rig.js';
import { ClusterClient } from '../../lib/cluster/client/client.js';
import { scratch } from '../support/files.js';

let job: Reference;
beforeAll(async () => {
  job = await coupledJob();
});

describe('after kill -9', () => {
  let rig: Rig;
  beforeAll(async () => {
    rig = await Rig.start(1, 2, { ...HASTY });
  });
  afterAll(() => rig.stop());

  it.each(VICTIMS.flatMap((victim) => STAGES.map((stage) => [victim, stage] as const)))(
    'of the %s while %s, the bytes are the same',
    (victim, stage) => survivesKill(rig, job, victim, stage),
  );

  it('of one of two calibrators on TensorFlow, the bytes are those of run on that back end', async () => {
    await installTensorFlow();
    await survivesKill(
      rig,
      await coupledJob({ backend: 'tensorflow', epochs: 120 }),
      'calibrator',
      'fitting',
    );
  });
});

it('fails a job whose calibrators keep dying, and says so', async () => {
  const rig = await Rig.start(1, 0, { ...HASTY, STEELYARD_ATTEMPTS: '2' });
  const { id } = await rig.client().submit(job.job, { set: [...ENDLESS, 'fit.checkpoint_every=1000000'] });
  await until(async () => {
    const calibrator = await rig.add('calibrator');
    await until(async () => {
      const { seats, error } = await rig.state(id);
      return error ?? seats[0]?.member === calibrator.id;
    });
    await rig.kill(calibrator);
    return (await rig.state(id)).error;
  });
  await expect(rig.client().wait(id)).rejects.toThrow(
    /the fit failed 2 times in a row; .* died or fell silent/,
  );
  await rig.stop();
});

it("replaces a local cluster's only calibrator while it is paused, and lets it go when it wakes", async () => {
  const cluster = await startCluster(scratch(), ['--workers', '1', '--calibrators', '1'], HASTY);
  const client = new ClusterClient({ server: cluster.server });
  try {
    const sleeper = cluster.children().get('calibrator-0')!;
    process.kill(sleeper, 'SIGSTOP');
    await job.checkJob(client, (await client.submit(job.job)).id);
    process.kill(sleeper, 'SIGCONT');
    await until(() => cluster.log().some(({ pid, msg }) => pid === sleeper && msg === 'stopped'));
  } finally {
    client.close();
    await cluster.stop();
  }
});
