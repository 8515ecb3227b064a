/** One job through a real cluster. The slow tests have every call, command, size and fault. */
import { beforeAll, expect, it } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { steelyard } from '../support/cli.js';
import { HASTY, survivesKill } from './faults.js';
import { coupledJob, tinyJob, type Reference } from './jobs.js';
import { Rig } from './rig.js';

let rig: Rig;
let job: Reference;
beforeAll(async () => {
  [rig, job] = await Promise.all([Rig.start(1, 2, { ...HASTY }), coupledJob()]);
});

it('is submitted by the command, and gives the same bytes as run', async () => {
  rig.showLogsOnFailure();
  const { code, stderr } = await steelyard(
    'submit',
    job.job,
    '--server',
    rig.server,
    '--wait',
    '--out',
    job.out(),
  );
  expect(code, stderr).toBe(0);
  job.check(job.out());
});

it('gives them after kill -9 of a calibrator too', () => survivesKill(rig, job, 'calibrator', 'fitting'));

it('is refused if its input is bad', async () => {
  const bad = tinyJob({ 'targets.csv': 'variable,area,value\nemployment_incom,US,1\n' });
  await expect(rig.client().submit(bad.job)).rejects.toThrow(InputError);
});
