import type { Command } from 'commander';
import { GateError } from '../../../lib/common/errors.js';
import { attend } from '../attend.js';
import { withThreadsFlag } from '../job-flags.js';

export function validate(program: Command): void {
  const command = program
    .command('validate')
    .description('reload exported files, check them, and recompute every target from them')
    .argument('<dir>', 'a folder that export wrote');
  withThreadsFlag(command).action(async (folder: string, flags: { threads?: number }) => {
    const { validateExport } = await import('../../../lib/job/local/export.js');
    const { describeVerdict } = await import('../../../lib/publish/validate/verdict.js');
    const verdict = await attend((hooks) => validateExport(folder, { ...flags, ...hooks }));
    console.log(describeVerdict(verdict));
    if (!verdict.passed) throw new GateError(`${folder} failed validation`);
  });
}
