import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../../lib/common/errors.js';
import { attend } from '../attend.js';
import { withOutputFlags, type OutputFlags } from '../job-flags.js';
import { printRun } from '../print-run.js';

interface MatrixFlags {
  readonly targets?: string;
  readonly weights?: string;
  readonly warmStart?: string;
  readonly groupWeight?: Record<string, number>;
  readonly from?: string;
}

function groupWeight(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [, group, weight] = /^(.+)=(.+)$/.exec(text) ?? [];
  if (!(Number(weight) >= 0)) throw new InvalidArgumentError('It must be GROUP=NUMBER.');
  return { ...earlier, [group.trim()]: Number(weight) };
}

export function fit(program: Command): void {
  const command = program
    .command('fit')
    .description('fit the weights of a package, which is the second half of run, or of any matrix')
    .argument('<source>', 'a folder that build wrote, or a matrix: .npz, .npy or a table');
  withOutputFlags(command, 'run')
    .addOption(
      new Option('--target-config <file>', 'fit only the targets that this config keeps').conflicts(
        'targets',
      ),
    )
    .optionsGroup('For a matrix:')
    .addOption(
      new Option(
        '--targets <file>',
        'a .npy vector, or a table of value and perhaps name, importance and group',
      ).conflicts('resume'),
    )
    .option(
      '--weights <file>',
      'start weights: a .npy vector, or a table of weight and perhaps keep_probability',
    )
    .addOption(
      new Option(
        '--warm-start <file>',
        "an earlier fit's weights, which are not pruned again unless asked",
      ).conflicts('weights'),
    )
    .option(
      '--group-weight <group=weight>',
      'how much a group of targets counts; may be repeated',
      groupWeight,
    )
    .option('--from <dir>', "train an earlier fit's gates on, to fit.epochs")
    .action(async (source: string, flags: OutputFlags & MatrixFlags) => {
      const { targets, weights, warmStart, groupWeight: groupWeights, from } = flags;
      if (targets === undefined) {
        if (
          /\.(npz|npy|arrow|parquet|csv)$/i.test(source) ||
          [weights, warmStart, groupWeights, from].some(Boolean)
        ) {
          throw new InputError('fitting a matrix needs --targets', { file: source });
        }
        const { fitPackage } = await import('../../../lib/job/local/run.js');
        return printRun(await attend((hooks) => fitPackage(source, { ...flags, ...hooks })), flags.out);
      }
      const { fitMatrixFiles } = await import('../../../lib/job/local/matrix-run.js');
      const { headline, warningLines } = await import('../../../lib/publish/closing.js');
      const files = { matrix: source, targets, weights: weights ?? warmStart };
      const { summary, warnings } = await attend((hooks) =>
        fitMatrixFiles(files, { ...flags, groupWeights, warmStart: warmStart !== undefined, ...hooks }),
      );
      console.log(
        [...headline(summary), ...warningLines(warnings), '', `The fit is in ${flags.out}`].join('\n'),
      );
    });
}
