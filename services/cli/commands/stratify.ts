import type { Command } from 'commander';
import { formatCount } from '../../../lib/common/format.js';
import { DEFAULT_SEED } from '../../../lib/impute/options.js';
import { wholeNumber } from '../arguments.js';
import { alignColumns } from '../print-table.js';

interface Flags {
  readonly households: number;
  readonly out: string;
  readonly income: string;
  readonly top?: number;
  readonly year: number;
  readonly seed: number;
  readonly overwrite?: boolean;
}

export function stratify(program: Command): void {
  program
    .command('stratify')
    .description('shrink a survey, keeping its top incomes and correcting its weights')
    .argument('<survey>', 'the survey')
    .option('--households <n>', 'how many to keep', wholeNumber(1), 12_000)
    .requiredOption('--out <dir>', 'the folder for the smaller survey')
    .option('--income <variable>', 'what ranks the households', 'adjusted_gross_income')
    .option(
      '--top <n>',
      'how many of the richest to keep for certain; default: 1% of the survey',
      wholeNumber(0),
    )
    .option('--year <year>', 'whose rules calculate the income', wholeNumber(1900, 2200), 2024)
    .option('--seed <n>', 'fixes the draw', wholeNumber(0), DEFAULT_SEED)
    .option('--overwrite', 'replace an earlier stratified survey')
    .action(async (survey: string, flags: Flags) => {
      const { stratifyFiles } = await import('../../../lib/job/stratify-files.js');
      const { before, after, warnings } = await stratifyFiles({ ...flags, survey });
      for (const warning of warnings) console.error(`warning: ${warning}`);
      const rows = (['records', 'households', 'income', 'effective_sample_size'] as const).map((figure) => [
        figure === 'income' ? flags.income : figure,
        ...[before, after].map((totals) => formatCount(totals[figure])),
      ]);
      console.log(`${alignColumns([['', 'before', 'after'], ...rows])}\n\nThe survey is in ${flags.out}`);
    });
}
