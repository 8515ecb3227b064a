#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, SteelyardError } from '../../lib/common/errors.js';
import { VERSION } from '../../lib/common/paths.js';
import { COMMANDS } from './commands/index.js';
import { tuneCompiler } from './tune-compiler.js';

const BAD_INPUT = 2;

function report(error: unknown): number {
  // Commander has already printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof SteelyardError) {
    console.error(`error: ${error.message}`);
    return error.exitCode;
  }
  // A full disk, say. The fault is the machine's, so a stack trace would not help.
  if (/^E[A-Z]+$/.test(codeOf(error) ?? '')) {
    console.error(`error: ${messageOf(error)}`);
    return 1;
  }
  console.error('error: Steelyard failed unexpectedly.\n', error);
  return 1;
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

tuneCompiler();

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
