/** The example's 488 area files, exported and validated. */
import { join } from 'node:path';
import { formatBytes, formatCount, formatDuration } from '../lib/common/format.js';
import { readExport } from '../lib/publish/export/manifest.js';
import { readVerdict, type Verdict } from '../lib/publish/validate/verdict.js';
import { SURVEY_FORMATS } from '../lib/survey/formats.js';
import { EXAMPLE_JOB, timeSteelyard, WORK, type Benchmark } from './bench.js';

export const benchmark: Benchmark = async () => {
  const run = join(WORK, 'run-to-export');
  await timeSteelyard('run', EXAMPLE_JOB, '--out', run);
  const rows = [];
  for (const format of SURVEY_FORMATS) {
    const out = join(WORK, 'export');
    const flags = ['--areas', 'US,states,districts', '--format', format, '--overwrite'];
    const exported = await timeSteelyard('export', run, '--out', out, ...flags);
    const validated = await timeSteelyard('validate', out);
    const files = (await readExport(out)).areas.flatMap((area) => area.files);
    const { areas, recomputed, largest_difference: difference } = (await readVerdict(out)) as Verdict;
    rows.push([
      `\`${format}\``,
      formatCount(areas),
      formatBytes(files.reduce((sum, { bytes }) => sum + bytes, 0)),
      formatDuration(exported.seconds),
      formatDuration(validated.seconds),
      formatBytes(Math.max(exported.bytes, validated.bytes)),
      formatCount(recomputed),
      difference.toExponential(0),
    ]);
  }
  const columns = [
    'Format',
    'Areas',
    'Size',
    'Export',
    'Validate',
    'Memory',
    'Targets',
    'Largest difference from the fit',
  ];
  return [{ title: 'Export and validation', columns, rows }];
};
