import type { Command } from 'commander';
import { calculate } from './calculate.js';
import { init } from './init.js';

/** In the order of `--help`. Each imports its library code inside its action, which keeps start-up quick. */
export const COMMANDS: readonly ((program: Command) => void)[] = [calculate, init];
