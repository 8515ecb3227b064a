import type { Command } from 'commander';
import { describePlace, GateError } from '../../../lib/common/errors.js';
import { formatPlural } from '../../../lib/common/format.js';

export function test(program: Command): void {
  program
    .command('test')
    .description('run OpenFisca-style YAML cases against the built-in rules')
    .argument('<paths...>', 'YAML files, or folders of them')
    .option(
      '--skip-unsupported',
      'pass over cases that need a variable, parameter or year that the rules lack',
    )
    .action(async (paths: string[], { skipUnsupported }: { skipUnsupported?: boolean }) => {
      const { runCases } = await import('../../../lib/rules/cases/run-cases.js');
      const counts = { passed: 0, failed: 0, unsupported: 0 };
      for (const path of paths) {
        for (const { status, name, place, reasons } of await runCases(path)) {
          counts[status]++;
          if (status === 'passed' || (status === 'unsupported' && skipUnsupported)) continue;
          console.log([`${status}: ${name} (${describePlace(place)})`, ...reasons].join('\n  '));
        }
      }
      console.log(`${counts.passed} passed, ${counts.failed} failed, ${counts.unsupported} unsupported`);
      const unmet = counts.failed + (skipUnsupported ? 0 : counts.unsupported);
      if (unmet > 0) throw new GateError(`${formatPlural(unmet, 'case')} did not pass`);
    });
}
