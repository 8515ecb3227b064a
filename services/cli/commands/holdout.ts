import type { Command } from 'commander';
import { formatCount, formatPercent } from '../../../lib/common/format.js';
import type { HeldOut } from '../../../lib/job/local/holdout.js';
import { attend } from '../attend.js';
import { withFoldFlags, type FoldFlags } from '../job-flags.js';
import { alignColumns } from '../print-table.js';

export function holdout(program: Command): void {
  const command = program
    .command('holdout')
    .description('measure how well the fit predicts targets that it is not given')
    .argument('<job>', 'a job file or a package');
  withFoldFlags(command).action(async (job: string, flags: FoldFlags) => {
    const { holdOut, scoreOf } = await import('../../../lib/job/local/holdout.js');
    const folds = await attend((hooks) => holdOut(job, { ...flags, ...hooks }));
    if (flags.json) return console.log(JSON.stringify(folds, null, 2));
    const HELD_OUT = ['Held out', 'Median error', 'Within 10%', 'Median at start'];
    const figures = (held: readonly HeldOut[]): string[] => {
      const { median, within10Percent } = scoreOf(held.map(({ error }) => error));
      const start = scoreOf(held.map(({ startError }) => startError));
      return [formatCount(held.length), ...[median, within10Percent, start.median].map(formatPercent)];
    };
    const all = folds.flatMap(({ heldOut }) => heldOut);
    const families = [...new Set(all.map(({ family }) => family))].sort();
    const byFold = folds.map(({ heldOut, fitted, effectiveSampleSize }, fold) => [
      String(fold + 1),
      ...figures(heldOut),
      formatPercent(fitted.median),
      formatCount(effectiveSampleSize),
    ]);
    const byFamily = families.map((name) => [name, ...figures(all.filter(({ family }) => family === name))]);
    console.log(alignColumns([['Fold', ...HELD_OUT, 'Median fitted', 'ESS'], ...byFold]));
    console.log(`\n${alignColumns([['Family', ...HELD_OUT], ...byFamily, ['All', ...figures(all)]])}`);
  });
}
