/** A reform's impact on every district of the example, from the run's folder to the CSV. */
import { join } from 'node:path';
import { formatBytes, formatCount, formatDuration } from '../lib/common/format.js';
import { EXAMPLE_JOB, examplePackage, timeSteelyard, WORK, type Benchmark } from './bench.js';

const REFORM = join(EXAMPLE_JOB, '../reforms/child-credit.yaml');

export const benchmark: Benchmark = async () => {
  const run = join(WORK, 'reformed');
  await timeSteelyard('fit', (await examplePackage()).folder, '--out', run, '--set', 'fit.method=sample');
  const impact = await timeSteelyard(
    'summarise',
    run,
    '--reform',
    REFORM,
    '--by',
    'district',
    '--format',
    'csv',
  );
  const districts = impact.stdout.trim().split('\n').length - 1;
  return [
    {
      title: "A reform's impact on the example's 250,000 records",
      columns: ['Districts', 'Time', 'Memory'],
      rows: [[formatCount(districts), formatDuration(impact.seconds), formatBytes(impact.bytes)]],
    },
  ];
};
