import type { Command } from 'commander';
import { calculate } from './calculate.js';
import { build } from './build.js';
import { fit } from './fit.js';
import { init } from './init.js';
import { run } from './run.js';

/** In the order of `--help`. Each imports its library code inside its action, which keeps start-up quick. */
export const COMMANDS: readonly ((program: Command) => void)[] = [init, run, build, fit, calculate];
