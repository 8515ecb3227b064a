import type { Command } from 'commander';
import { jobSetting, processSettings, type ProcessFlags } from '../../process.js';
import { withSettings } from '../../settings.js';

export function worker(program: Command): void {
  withSettings(program.command('worker').description("build matrices for a cluster's jobs"), [
    jobSetting(),
    ...processSettings(),
  ]).action(async (flags: ProcessFlags) => (await import('../../worker/main.js')).main(flags));
}
