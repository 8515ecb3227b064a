import type { Command } from 'commander';
import { attend } from '../attend.js';
import { withOutputFlags, type OutputFlags } from '../job-flags.js';
import { printRun } from '../print-run.js';

export function run(program: Command): void {
  const command = program
    .command('run')
    .description('build the matrix and fit the weights')
    .argument('<job>', 'the job file');
  withOutputFlags(command, 'run').action(async (job: string, flags: OutputFlags) => {
    const { runJob } = await import('../../../lib/job/local/run.js');
    await printRun(await attend((hooks) => runJob(job, { ...flags, ...hooks })), flags.out);
  });
}
