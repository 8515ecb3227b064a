/** The optional parts, on a cluster. */
import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { scratch } from '../support/files.js';
import { exampleJob, readRows } from '../support/jobs.js';
import { cacheWithPolicyEngine } from '../support/policyengine.js';
import { reference, tinyJob } from './jobs.js';
import { until } from './processes.js';
import { Rig } from './rig.js';

afterEach(() => void vi.unstubAllEnvs());

it('refuses a job for TensorFlow if a calibrator lacks it', async () => {
  const rig = await Rig.start(0, 1, { STEELYARD_CACHE: scratch() });
  const job = tinyJob({}, { fit: { method: 'dense', backend: 'tensorflow' } });
  const client = rig.client();
  // The coordinator may not have heard of it yet.
  const refusal = await until(() =>
    client.submit(job.job).then(
      ({ id }) => client.cancel(id).then(() => undefined),
      (error: Error) => error,
    ),
  );
  expect(refusal).toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(/has no TensorFlow for device: cpu/),
  });
  await rig.stop();
});

it('fits state income tax in two states under policyengine-us', async () => {
  const cache = await cacheWithPolicyEngine();
  vi.stubEnv('STEELYARD_CACHE', cache);
  const made = await exampleJob([], { rules: 'policyengine-us', clones: 4, fit: { method: 'dense' } }, 80);
  const goals = { NC: [4.3e6, 16e9], UT: [1.2e6, 5.5e9] };
  for (const [state, [households, tax]] of Object.entries(goals)) {
    appendFileSync(
      join(made.folder, 'targets.csv'),
      `\nhousehold_count,${state},,${households},2024,\nstate_income_tax,${state},,${tax},2024,`,
    );
  }
  const rig = await Rig.start(1, 1);
  rig.showLogsOnFailure();
  const out = made.out('cluster');
  await rig.client().run(made.job, { out });
  await rig.stop();

  const taxes = (await readRows(out, 'diagnostics.csv')).filter(
    ({ variable }) => variable === 'state_income_tax',
  );
  expect(taxes.map(({ area, abs_rel_error }) => [area, abs_rel_error < 0.01])).toEqual([
    ['NC', true],
    ['UT', true],
  ]);
  // `run` asks the same questions, so it finds the answers in the cache and adds none.
  const results = readdirSync(join(cache, 'policyengine-results'));
  (await reference(made)).check(out);
  expect(readdirSync(join(cache, 'policyengine-results'))).toEqual(results);
});
