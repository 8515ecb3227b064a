import type { Command } from 'commander';
import { formatCount, formatPercent } from '../../../lib/common/format.js';
import { repeated, wholeNumber } from '../arguments.js';
import { attend } from '../attend.js';
import { withFoldFlags, type FoldFlags } from '../job-flags.js';
import { alignColumns } from '../print-table.js';

export function tune(program: Command): void {
  const command = program
    .command('tune')
    .description('search for fit settings that predict held-out targets well')
    .argument('<job>', 'a job file or a package')
    .option('--trials <n>', 'how many settings to try', wholeNumber(2, 10_000), 10)
    .option('--vary <range>', 'fit.KEY=LOW..HIGH or fit.KEY=A,B,C; may be repeated', repeated);
  withFoldFlags(command).action(
    async (job: string, flags: FoldFlags & { trials: number; vary?: string[] }) => {
      const { tuneJob } = await import('../../../lib/job/local/tune.js');
      const trials = await attend((hooks) => tuneJob(job, { ...flags, ...hooks }));
      if (flags.json) return console.log(JSON.stringify(trials, null, 2));
      const rows = trials.map(({ sets, score, heldOut, fitted, records, effectiveSampleSize }) => [
        sets.join(' ') || 'as in the job',
        score.toFixed(4),
        ...[heldOut.mean, fitted.mean].map(formatPercent),
        ...[records, effectiveSampleSize].map(formatCount),
      ]);
      console.log(
        alignColumns([['Settings', 'Score', 'Held-out error', 'Fitted error', 'Records', 'ESS'], ...rows]),
      );
      const best = trials[0].sets.map((set) => `--set ${set}`).join(' ');
      console.log(`\n${best ? `Best: ${best}` : "No trial did better than the job's own settings."}`);
    },
  );
}
