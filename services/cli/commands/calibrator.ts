import type { Command } from 'commander';
import type { CalibratorOptions } from '../../../lib/cluster/calibrator/calibrator.js';
import { indexSetting, slotsSetting } from '../../calibrator/flags.js';
import { jobSetting, processSettings, type ProcessFlags } from '../../process.js';
import { withSettings } from '../../settings.js';

export function calibrator(program: Command): void {
  withSettings(program.command('calibrator').description("fit weights for a cluster's jobs"), [
    jobSetting(),
    indexSetting(),
    slotsSetting(),
    ...processSettings(),
  ]).action(async (flags: ProcessFlags & CalibratorOptions) =>
    (await import('../../calibrator/main.js')).main(flags),
  );
}
