/** The whole example job, from its CSV files to its run's folder. */
import { join } from 'node:path';
import { formatBytes, formatCount, formatDuration, formatPercent } from '../lib/common/format.js';
import { readRun } from '../lib/publish/run-folder.js';
import { median, relativeErrors } from '../lib/publish/summary.js';
import { EXAMPLE_JOB, timeSteelyard, WORK, type Benchmark } from './bench.js';

export const benchmark: Benchmark = async () => {
  const rows = [];
  for (const [method, records] of [
    ['l0', 250_000],
    ['sample', 250_000],
    ['sample', 57_240],
  ]) {
    const out = join(WORK, `${method}-${records}`);
    const { seconds, bytes } = await timeSteelyard(
      'run',
      EXAMPLE_JOB,
      '--out',
      out,
      '--set',
      `fit.method=${method}`,
      '--set',
      `fit.records=${records}`,
    );
    const { record, targets, estimate } = await readRun(out);
    const { summary } = record;
    const national = relativeErrors(targets, estimate).filter((_, t) => targets[t].area.level === 'national');
    rows.push([
      `\`${method}\``,
      formatCount(summary.records),
      formatDuration(seconds),
      formatBytes(bytes),
      ...[
        summary.median_error,
        median(national.map(Math.abs)),
        summary.within_1_percent,
        summary.within_10_percent,
      ].map(formatPercent),
      formatCount(summary.effective_sample_size),
    ]);
  }
  const columns = [
    'Method',
    'Records',
    'Time',
    'Memory',
    'Median error',
    'National median',
    'Within 1%',
    'Within 10%',
    'ESS',
  ];
  return [{ title: 'The example job', columns, rows }];
};
