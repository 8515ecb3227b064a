import { Option, type Command } from 'commander';
import { InputError } from '../../../lib/common/errors.js';
import { formatCount, formatFigure, formatPercent, formatPlural } from '../../../lib/common/format.js';
import type { RecordTrace, TargetTrace } from '../../../lib/job/trace.js';
import { wholeNumber } from '../arguments.js';
import { alignColumns } from '../print-table.js';

interface Flags {
  readonly target?: string;
  readonly household?: string;
  readonly clone?: number;
  readonly top: number;
  readonly json?: boolean;
}

export function trace(program: Command): void {
  program
    .command('trace')
    .description('show the households behind a target, or the targets that a record feeds')
    .argument('<run>', "a run's folder")
    .addOption(
      new Option('--target <name>', 'a name or a row number from diagnostics.csv').conflicts([
        'household',
        'clone',
      ]),
    )
    .option('--household <id>', 'a household_id from weights.csv')
    .option('--clone <n>', "default: the household's heaviest record", wholeNumber(0))
    .option('--top <n>', 'how many rows to show', wholeNumber(1), 20)
    .option('--json', 'print every row, as JSON')
    .action(async (folder: string, { target, household, clone, top, json }: Flags) => {
      if (target === undefined && household === undefined)
        throw new InputError('say what to trace, with --target or --household');
      const { readRun } = await import('../../../lib/publish/run-folder.js');
      const { traceRecord, traceTarget } = await import('../../../lib/job/trace.js');
      const run = await readRun(folder);
      const found = await (target === undefined
        ? traceRecord(run, household ?? '', clone)
        : traceTarget(run, target));
      if (json) console.log(JSON.stringify(found, null, 2));
      else console.log('contributors' in found ? describeTarget(found, top) : describeRecord(found, top));
    });
}

function describeTarget({ target, estimate, contributors }: TargetTrace, top: number): string {
  const rows = contributors
    .slice(0, top)
    .map(({ householdId, records, weight, contribution }) => [
      householdId,
      formatCount(records),
      ...[weight, contribution / weight, contribution].map(formatFigure),
      formatPercent(contribution / estimate),
    ]);
  return (
    `${target.name}: ${formatFigure(estimate)} against ${formatFigure(target.value)}, from ${formatPlural(contributors.length, 'household')}.\n\n` +
    alignColumns([['Household', 'Records', 'Weight', 'Value', 'Contribution', 'Share'], ...rows])
  );
}

function describeRecord({ householdId, clone, area, weight, targets }: RecordTrace, top: number): string {
  const rows = targets
    .slice(0, top)
    .map(({ target, contribution, estimate }) => [
      target.name,
      ...[contribution / weight, contribution].map(formatFigure),
      formatPercent(contribution / estimate),
    ]);
  return (
    `Clone ${clone} of household ${householdId} is in ${area} with a weight of ${formatFigure(weight)}, and feeds ${formatPlural(targets.length, 'target')}.\n\n` +
    alignColumns([['Target', 'Value', 'Contribution', 'Share'], ...rows])
  );
}
