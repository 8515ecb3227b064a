#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf, SteelyardError } from '../../lib/common/errors.js';
import { VERSION } from '../../lib/common/paths.js';
import { COMMANDS } from './commands/index.js';

const BAD_INPUT = 2;

function report(error: unknown): number {
  // Commander has already printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof SteelyardError) {
    console.error(`error: ${error.message}`);
    return error.exitCode;
  }
  console.error('error: Steelyard failed unexpectedly.\n', error);
  return 1;
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

const program = new Command('steelyard')
  .description('Calibrated household microdata for every US state and congressional district')
  .version(VERSION)
  .showSuggestionAfterError()
  .exitOverride();
for (const register of COMMANDS) register(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
