import { Option, type Command } from 'commander';
import { formatBytes, formatPlural } from '../../../lib/common/format.js';
import type { ExportOptions } from '../../../lib/job/local/export.js';
import { SURVEY_FORMATS } from '../../../lib/survey/formats.js';
import { commaList } from '../arguments.js';
import { attend } from '../attend.js';
import { withThreadsFlag } from '../job-flags.js';

export function exportAreas(program: Command): void {
  const command = program
    .command('export')
    .description("write a run's records as a dataset for each area")
    .argument('<run>', "a run's folder")
    .requiredOption('--out <dir>', 'the folder for the export')
    .option(
      '--areas <a,b>',
      'such as US, NC, NC-01, NYC, states, districts or cities; default: all',
      commaList,
    )
    .addOption(new Option('--format <format>', 'the kind of file').choices(SURVEY_FORMATS).default('h5'))
    .option('--resume', 'keep the files that an interrupted export finished')
    .option('--overwrite', 'replace an earlier export');
  withThreadsFlag(command).action(async (run: string, flags: ExportOptions) => {
    const { exportRun } = await import('../../../lib/job/local/export.js');
    const { areas } = await attend((hooks) => exportRun(run, { ...flags, ...hooks }));
    const bytes = areas.flatMap(({ files }) => files).reduce((sum, file) => sum + file.bytes, 0);
    console.log(`Exported ${formatPlural(areas.length, 'area')} (${formatBytes(bytes)}) to ${flags.out}`);
  });
}
