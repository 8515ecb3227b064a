import type { Command } from 'commander';
import { attend } from '../attend.js';
import { withOutputFlags, type OutputFlags } from '../job-flags.js';
import { printRun } from '../print-run.js';

export function fit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit the weights of a package: the second half of run')
    .argument('<package>', 'a folder that build wrote');
  withOutputFlags(command, 'run').action(async (source: string, flags: OutputFlags) => {
    const { fitPackage } = await import('../../../lib/job/local/run.js');
    await printRun(await attend((hooks) => fitPackage(source, { ...flags, ...hooks })), flags.out);
  });
}
