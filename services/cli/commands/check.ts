import type { Command } from 'commander';
import { describePlace } from '../../../lib/common/errors.js';
import { formatCount, formatFigure, formatPercent, formatPlural } from '../../../lib/common/format.js';
import { attend } from '../attend.js';
import { withJobFlags, type JobFlags } from '../job-flags.js';

const SHOWN = 20;

export function check(program: Command): void {
  const command = program
    .command('check')
    .description('list conflicts and unsupported targets, and fit nothing')
    .argument('<job>', 'a job file or a package')
    .option('--all', `list every finding, and not only the first ${SHOWN} of each kind`);
  withJobFlags(command).action(async (job: string, flags: JobFlags & { all?: boolean }) => {
    const { checkJob, THIN } = await import('../../../lib/job/local/check.js');
    const { records, targets, warnings, conflicts, unsupported, thin } = await attend((hooks) =>
      checkJob(job, { ...flags, ...hooks }),
    );
    const list = (title: string, lines: readonly string[]): void => {
      if (lines.length === 0) return;
      const shown = flags.all ? lines : lines.slice(0, SHOWN);
      const rest =
        lines.length > shown.length
          ? [`and ${formatCount(lines.length - shown.length)} more; --all lists them`]
          : [];
      console.log([`\n${title} (${formatCount(lines.length)}):`, ...shown, ...rest].join('\n  '));
    };
    console.log(`${formatPlural(records, 'record')} for ${formatPlural(targets, 'target')}.`);
    list(
      'Conflicts',
      conflicts.map(({ message }) => message),
    );
    list(
      'Unsupported targets, to which no record contributes',
      unsupported.map(({ name, place }) => `${name} (${describePlace(place)})`),
    );
    list(
      `Thin targets, which rest on fewer than ${THIN} households`,
      thin.map(
        ({ target, households, startEstimate, topShare }) =>
          `${target.name}: ${formatPlural(households, 'household')}, the largest ${formatPercent(topShare)}; ` +
          `starts at ${formatFigure(startEstimate)} against ${formatFigure(target.value)}`,
      ),
    );
    list('Warnings', warnings);
    if (conflicts.length + unsupported.length + thin.length === 0) console.log('Nothing is amiss.');
  });
}
