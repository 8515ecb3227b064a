import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installTensorFlow } from '../../lib/fit/tensorflow/install.js';
import { runJob } from '../../lib/job/local/run.js';
import { median, relativeErrors } from '../../lib/publish/summary.js';
import { EXAMPLE, scratch } from '../support/files.js';

it.each([
  { set: [], records: 250_000, leastEss: 130_000 },
  { set: ['fit.backend=tensorflow'], records: 250_000, leastEss: 130_000 },
  { set: ['fit.method=sample'], records: 250_000, leastEss: 190_000 },
  { set: ['fit.method=sample', 'fit.records=57240'], records: 57_240, leastEss: 40_000 },
])('calibrates the national example with $set', async ({ set, records, leastEss }) => {
  if (set.includes('fit.backend=tensorflow')) await installTensorFlow();
  const { record, targets, estimate } = await runJob(join(EXAMPLE, 'job.yaml'), {
    out: join(scratch(), 'run'),
    set,
  });
  const { summary } = record;
  const national = relativeErrors(targets, estimate).filter((_, t) => targets[t].area.level === 'national');
  expect(summary).toMatchObject({ records, targets: 11_282 });
  expect(summary.median_error).toBeLessThanOrEqual(0.001);
  expect(summary.within_1_percent).toBeGreaterThanOrEqual(0.95);
  expect(summary.within_10_percent).toBeGreaterThanOrEqual(0.98);
  expect(median(national.map(Math.abs))).toBeLessThanOrEqual(0.01);
  expect(summary.effective_sample_size).toBeGreaterThanOrEqual(leastEss);
});
