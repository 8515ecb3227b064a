import { Option, type Command } from 'commander';
import { InputError, SteelyardError } from '../../../lib/common/errors.js';
import { nonNegative, wholeNumber } from '../arguments.js';

export function validatePackage(program: Command): void {
  program
    .command('validate-package')
    .description(
      "report on a package's impossible and hardest targets, with policyengine-us-data's exit codes",
    )
    .argument('[package]', 'a folder that build wrote; default: where calibrate --build-only puts it')
    .option('--n-hardest <n>', 'how many of the hardest targets to list', wholeNumber(0), 10)
    .addOption(
      new Option('--strict [ratio]', 'exit with 2 if a row sum is below this share of its target')
        .preset('0.01')
        .argParser(nonNegative),
    )
    .action(
      async (folder: string | undefined, { nHardest, strict }: { nHardest: number; strict?: number }) => {
        const { inspectPackage } = await import('../../../lib/job/local/inspect-package.js');
        const { DEFAULT_PATHS } = await import('../../../lib/job/upstream-flags.js');
        const { describePackage, packageExitCode } =
          await import('../../../lib/publish/upstream/package-report.js');
        const report = await inspectPackage(folder ?? DEFAULT_PATHS.packageOutput).catch((error: unknown) => {
          // Here 2 means only that --strict failed.
          throw error instanceof InputError ? new SteelyardError(error.message) : error;
        });
        console.log(describePackage(report, nHardest, strict));
        process.exitCode = packageExitCode(report, strict);
      },
    );
}
