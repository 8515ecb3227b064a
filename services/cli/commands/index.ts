import type { Command } from 'commander';
import { build } from './build.js';
import { calculate } from './calculate.js';
import { exportAreas } from './export.js';
import { fit } from './fit.js';
import { household } from './household.js';
import { init } from './init.js';
import { run } from './run.js';
import { validate } from './validate.js';
import { test } from './test.js';
import { variables } from './variables.js';
import { setup } from './setup.js';

/** In the order of `--help`. Each imports its library code inside its action, which keeps start-up quick. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  init,
  run,
  build,
  fit,
  exportAreas,
  validate,
  calculate,
  household,
  variables,
  test,
  setup,
];
