import type { Command } from 'commander';
import type { ReportOptions } from '../../../lib/job/report.js';

export function report(program: Command): void {
  program
    .command('report')
    .description("write a run's report, as one HTML file")
    .argument('<run>', "the run's folder")
    .option('--compare <run>', 'set another run beside it')
    .option('--reform <file>', "add a reform's cost, winners and losers, by decile, state and district")
    .option('--out <file>', "default: report.html in the run's folder")
    .action(async (run: string, flags: ReportOptions) => {
      const { writeReport } = await import('../../../lib/job/report.js');
      console.log(await writeReport(run, flags));
    });
}
