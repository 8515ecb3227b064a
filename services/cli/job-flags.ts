/** Flags that the commands on jobs have in common. */
import { Option, type Command } from 'commander';
import { LIMITS } from '../../lib/common/limits.js';
import { repeated, wholeNumber } from './arguments.js';

export interface JobFlags {
  readonly set?: string[];
  readonly threads?: number;
}

export interface OutputFlags extends JobFlags {
  readonly out: string;
  readonly resume?: boolean;
  readonly overwrite?: boolean;
}

export function withThreadsFlag(command: Command): Command {
  return command.option(
    '--threads <n>',
    'default: one for each core, up to 8',
    wholeNumber(1, LIMITS.threads.most),
  );
}

export function withJobFlags(command: Command): Command {
  return withThreadsFlag(
    command.option(
      '--set <key=value>',
      'change a key of the job, as in fit.epochs=50; may be repeated',
      repeated,
    ),
  );
}

export function withOutputFlags(command: Command, what: string): Command {
  return withJobFlags(command.requiredOption('--out <dir>', `the folder for the ${what}`))
    .option('--resume', 'go on from where an interrupted command stopped')
    .option('--overwrite', `replace an earlier ${what}`);
}

export interface FoldFlags extends JobFlags {
  readonly folds: number;
  readonly by: 'target' | 'family';
  readonly json?: boolean;
}

export function withFoldFlags(command: Command): Command {
  return withJobFlags(command)
    .option('--folds <n>', 'hold out one part in this many at a time', wholeNumber(2), 5)
    .addOption(new Option('--by <unit>', 'what is held out').choices(['target', 'family']).default('target'))
    .option('--json', 'print every figure, as JSON');
}
