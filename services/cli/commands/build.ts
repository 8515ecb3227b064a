import type { Command } from 'commander';
import { formatPlural } from '../../../lib/common/format.js';
import { attend } from '../attend.js';
import { withOutputFlags, type OutputFlags } from '../job-flags.js';

export function build(program: Command): void {
  const command = program
    .command('build')
    .description('save the matrix as a package: the first half of run')
    .argument('<job>', 'the job file');
  withOutputFlags(command, 'package').action(async (job: string, flags: OutputFlags) => {
    const { buildPackage } = await import('../../../lib/job/local/run.js');
    const { records, patterns, targets, warnings } = await attend((hooks) =>
      buildPackage(job, { ...flags, ...hooks }),
    );
    console.log(
      `Built ${formatPlural(records, 'record')} in ${formatPlural(patterns, 'pattern')}, for ${formatPlural(targets, 'target')}.`,
    );
    for (const warning of warnings) console.log(`Warning: ${warning}`);
    console.log(`The package is in ${flags.out}`);
  });
}
