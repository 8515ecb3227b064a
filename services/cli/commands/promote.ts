import { Option, type Command } from 'commander';
import { InputError } from '../../../lib/common/errors.js';
import type { Destination } from '../../../lib/publish/release/promote.js';
import { attend } from '../attend.js';

interface Flags {
  readonly to: string;
  readonly name?: string;
  readonly endpoint?: string;
  readonly stageOnly?: boolean;
  readonly rollback?: boolean;
  readonly status?: boolean;
}

function destinationOf({ to, endpoint }: Flags, env = process.env): Destination {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  return {
    to,
    endpoint: endpoint || env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined,
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined,
    credentials:
      accessKeyId && secretAccessKey
        ? { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN }
        : undefined,
  };
}

export function promote(program: Command): void {
  program
    .command('promote')
    .description('make a validated export the current release, or go back to the one before')
    .argument('[dir]', 'a folder that export wrote and validate passed')
    .requiredOption('--to <destination>', 'a folder, or s3://BUCKET/PREFIX')
    .option('--name <name>', 'the name of the release; with no dir, a staged release to make current')
    .option('--stage-only', 'copy the release, but leave the current one as it is')
    .addOption(
      new Option('--rollback', 'go back to the release before the current one').conflicts([
        'name',
        'stageOnly',
      ]),
    )
    .addOption(
      new Option('--status', 'show the current release').conflicts(['name', 'stageOnly', 'rollback']),
    )
    .option('--endpoint <url>', "the bucket's server; default: AWS_ENDPOINT_URL, or Amazon's")
    .action(async (folder: string | undefined, flags: Flags) => {
      const releases = await import('../../../lib/publish/release/promote.js');
      const destination = destinationOf(flags);
      let { name } = flags;
      if (folder !== undefined) {
        if (flags.rollback || flags.status) throw new InputError('--rollback and --status take no folder');
        name = await attend((hooks) => releases.stageRelease(folder, { ...destination, name, ...hooks }));
        if (flags.stageOnly) return console.log(`Staged ${name}; promote it with --name ${name}`);
      } else if (flags.stageOnly || (name === undefined && !flags.rollback && !flags.status)) {
        throw new InputError("give an export's folder, or one of --name, --rollback and --status");
      }
      const current = await (name !== undefined
        ? releases.promoteRelease(name, destination)
        : flags.rollback
          ? releases.rollBackRelease(destination)
          : releases.currentRelease(destination));
      if (!current) return console.log(`There is no current release in ${flags.to}`);
      console.log(
        `The current release is ${current.release}, in ${flags.to.replace(/\/+$/, '')}/${current.path}`,
      );
      if (current.earlier.length > 0) console.log(`Before it: ${current.earlier.join(', ')}`);
    });
}
