import { Option, type Command } from 'commander';
import { commaList, wholeNumber } from '../arguments.js';

interface Flags {
  readonly year: number;
  readonly variables: string[];
  readonly out: string;
  readonly rules: 'builtin' | 'policyengine-us';
  readonly reform?: string;
  readonly overwrite?: boolean;
}

export function calculate(program: Command): void {
  program
    .command('calculate')
    .description("work out taxes and benefits for a survey's households, in their own states")
    .argument('<survey>', 'the survey')
    .requiredOption('--year <year>', 'the year whose rules apply', wholeNumber(1900, 2200))
    .requiredOption('--variables <a,b>', 'the variables to write', commaList)
    .requiredOption('--out <dir>', 'the folder for <entity>.csv')
    .addOption(
      new Option('--rules <engine>', 'the rules engine')
        .choices(['builtin', 'policyengine-us'])
        .default('builtin'),
    )
    .option('--reform <file>', 'write each variable as <name>_baseline, <name>_reform and <name>_change')
    .option('--overwrite', 'replace files of the same names that this command did not write')
    .action(async (survey: string, { rules, ...flags }: Flags) => {
      const { calculateToFiles } = await import('../../../lib/job/calculate.js');
      const { readReform } = await import('../../../lib/rules/engine/reform.js');
      const reform = flags.reform === undefined ? undefined : await readReform(flags.reform);
      const { files, warnings } = await calculateToFiles({ ...flags, survey, reform, engine: rules });
      for (const warning of warnings) console.error(`warning: ${warning}`);
      for (const file of files) console.log(file);
    });
}
