import type { Command } from 'commander';

export function variables(program: Command): void {
  program
    .command('variables')
    .description("list or describe the built-in rules' variables and parameters")
    .argument('[words...]', "a variable's name, a parameter's path, or words to look for")
    .option('--parameters', 'look only among parameters')
    .option('--json', 'write JSON')
    .action(async (words: string[], flags: { parameters?: boolean; json?: boolean }) => {
      const { findEntries, formatEntries } = await import('../../../lib/rules/describe.js');
      const { US_RULES } = await import('../../../lib/rules/us/system.js');
      const entries = findEntries(US_RULES, words.join(' '), flags.parameters);
      console.log(flags.json ? JSON.stringify(entries, null, 2) : formatEntries(entries));
    });
}
