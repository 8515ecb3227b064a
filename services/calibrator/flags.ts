import type { Option } from 'commander';
import { wholeNumber } from '../cli/arguments.js';
import { setting } from '../settings.js';

export const slotsSetting = (): Option =>
  setting('--slots <n>', 'how many jobs a calibrator fits at once', 2, wholeNumber(1, 64));

export const indexSetting = (): Option =>
  setting(
    '--index <n>',
    "which of its job's calibrators this is; default: JOB_COMPLETION_INDEX",
    undefined,
    wholeNumber(0),
  );
