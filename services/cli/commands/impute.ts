import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../../lib/common/errors.js';
import { formatFigure } from '../../../lib/common/format.js';
import { LIMITS } from '../../../lib/common/limits.js';
import { DEFAULT_SEED, DEFAULT_TREES, METHODS, type ImputeOptions } from '../../../lib/impute/options.js';
import { commaList, wholeNumber } from '../arguments.js';
import { alignColumns } from '../print-table.js';

interface Flags extends ImputeOptions {
  readonly donor: string;
  readonly recipient?: string;
  readonly out?: string;
  readonly quantiles?: number[];
  readonly compare?: boolean;
  readonly folds?: number;
  readonly group?: string;
}

export function impute(program: Command): void {
  program
    .command('impute')
    .description("give a table's rows the variables that only a donor survey has")
    .requiredOption('--donor <table>', 'the table to learn from')
    .option('--recipient <table>', 'the table to add the variables to')
    .requiredOption('--predictors <a,b>', 'columns that both tables have', commaList)
    .requiredOption('--variables <y,z>', "the donor's columns to impute, in order", commaList)
    .option('--weight <column>', "the donor's weights")
    .option('--categorical <a,b>', 'columns whose numbers are codes', commaList)
    .addOption(
      new Option('--method <name>', 'forest, least squares or hot deck').choices(METHODS).default('qrf'),
    )
    .option('--seed <n>', 'fixes the draws', wholeNumber(0), DEFAULT_SEED)
    .option('--out <file>', 'the recipient with the variables: .csv, .csv.gz, .arrow or .parquet')
    .option('--quantiles <0.1,0.5>', 'write these quantiles, and not a draw', quantileList)
    .option('--compare', 'cross-validate the methods on the donor, by quantile loss')
    .option('--folds <n>', 'for --compare; default: 5', wholeNumber(2))
    .option('--group <column>', 'for --compare: rows that share it are held out together')
    .option('--trees <n>', 'in each forest', wholeNumber(1, LIMITS.trees.most), DEFAULT_TREES)
    .option('--neighbours <n>', 'the fewest donors in a leaf or a hot deck', wholeNumber(1))
    .option('--threads <n>', 'default: one for each core, up to 8', wholeNumber(1, LIMITS.threads.most))
    .action(async ({ recipient, out, compare, ...flags }: Flags) => {
      if (!compare && (flags.folds ?? flags.group) !== undefined)
        throw new InputError('--folds and --group are for --compare');
      if (compare ? out !== undefined && !recipient : !recipient || !out)
        throw new InputError('give both --recipient and --out, or --compare to judge the methods');
      const { compareImputations, imputeFiles } = await import('../../../lib/job/impute-files.js');
      const warnings = new Set<string>();
      if (compare) {
        const { comparisons, ...result } = await compareImputations(flags);
        const rows = comparisons.map(({ variable, method, loss }) => [variable, method, formatFigure(loss)]);
        console.log(alignColumns([['variable', 'method', 'quantile_loss'], ...rows], 2));
        for (const warning of result.warnings) warnings.add(warning);
      }
      if (recipient && out) {
        for (const warning of (await imputeFiles({ ...flags, recipient, out })).warnings)
          warnings.add(warning);
        console.log(out);
      }
      for (const warning of warnings) console.error(`warning: ${warning}`);
    });
}

function quantileList(text: string): number[] {
  const levels = [...new Set(commaList(text).map(Number))];
  if (levels.every((level) => level > 0 && level < 1)) return levels;
  throw new InvalidArgumentError('Each must lie between 0 and 1, as in 0.1,0.5,0.9.');
}
