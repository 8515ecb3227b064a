import { Option, type Command } from 'commander';
import { InputError } from '../../../lib/common/errors.js';
import { LIMITS } from '../../../lib/common/limits.js';
import type { CalibrateOptions } from '../../../lib/job/local/calibrate.js';
import { commaList, nonNegative, repeated, wholeNumber } from '../arguments.js';
import { attend } from '../attend.js';
import { printRun } from '../print-run.js';

const NO_CHUNKS = 'the matrix is always built in batches of its own size; keep it with --package-output';
const NO_CHECKPOINTS =
  'checkpoints are kept in the unfinished run, and --resume goes on from them to the same weights';
const REFUSED = {
  '--county-level': 'taxes and benefits are calculated by state',
  '--no-skip-source-impute': 'impute first, with steelyard impute',
  '--chunk-size <n>': NO_CHUNKS,
  '--chunk-dir <dir>': NO_CHUNKS,
  '--keep-chunks': NO_CHUNKS,
  '--resume-from <file>': NO_CHECKPOINTS,
  '--checkpoint-output <file>': NO_CHECKPOINTS,
};

export function calibrate(program: Command): void {
  const command = program
    .command('calibrate')
    .description("run with the flags of policyengine-us-data's unified_calibration, and write its files")
    .option('--dataset <path>', 'the survey')
    .option('--db-path <file>', 'the policy_data.db')
    .option('--output <file>', 'the .npy file of weights; the other files go beside it')
    .addOption(
      new Option('--package-path <dir>', 'fit this package, and build nothing').conflicts([
        'buildOnly',
        'packageOutput',
      ]),
    )
    .option('--package-output <dir>', 'save the matrix here')
    .option('--build-only', 'save the matrix and report on it, but fit nothing')
    .option('--n-clones <n>', 'default: 430', wholeNumber(1, LIMITS.clones.most))
    .option('--seed <n>', 'default: 42', wholeNumber(0))
    .option(
      '--workers <n>',
      'threads; default: one for each core, up to 8',
      wholeNumber(1, LIMITS.threads.most),
    )
    .option('--skip-takeup-rerandomize', "keep the survey's take-up flags")
    .option('--skip-source-impute', 'always so')
    .option('--chunked-matrix', 'always so')
    .option('--target-config <file>', 'rules that include and exclude targets')
    .addOption(new Option('--all-active-targets', 'use no target config').conflicts('targetConfig'))
    .option('--domain-variables <a,b>', 'keep only the targets of these domains', commaList)
    .option('--hierarchical-domains <a,b>', "uprate these domains' districts by their state", commaList)
    .addOption(
      new Option('--preset <name>', 'sets --lambda-l0 to 1e-8 or 1e-4').choices(['local', 'national']),
    )
    .option('--lambda-l0 <x>', 'overrides the preset', nonNegative)
    .option('--beta <x>', 'default: 0.35', nonNegative)
    .option('--lambda-l2 <x>', 'default: 1e-12', nonNegative)
    .option('--learning-rate <x>', 'default: 0.15', nonNegative)
    .option('--epochs <n>', 'default: 100', wholeNumber(1))
    .addOption(new Option('--device <name>', 'default: cpu').choices(['cpu', 'cuda']))
    .option('--log-freq <n>', 'write calibration_log.csv, every so many epochs', wholeNumber(1))
    .option('--resume-chunks, --resume', 'go on from where an interrupted command stopped')
    .option(
      '--set <key=value>',
      'change a key of the job, as in rules=policyengine-us; may be repeated',
      repeated,
    );
  for (const [flag, why] of Object.entries(REFUSED)) {
    const option = new Option(flag).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, () => {
      throw new InputError(`${option.long} cannot be honoured: ${why}`);
    });
  }

  command.action(async ({ workers, ...flags }: CalibrateOptions & { workers?: number }) => {
    const library = await import('../../../lib/job/local/calibrate.js');
    const result = await attend((hooks) => library.calibrate({ ...flags, threads: workers, ...hooks }));
    if ('run' in result) {
      for (const [key, path] of Object.entries(result.files)) console.log(`${key}:${path}`);
      return printRun(result.run, result.runFolder);
    }
    const { inspectPackage } = await import('../../../lib/job/local/inspect-package.js');
    const { describePackage } = await import('../../../lib/publish/upstream/package-report.js');
    console.log(
      `${describePackage(await inspectPackage(result.packageFolder))}\n\nThe package is in ${result.packageFolder}`,
    );
  });
}
