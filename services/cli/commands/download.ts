import type { Command } from 'commander';
import type { Destination } from '../../../lib/cluster/client/destination.js';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';
import { printRun } from '../print-run.js';

export function download(program: Command): void {
  const command = program
    .command('download')
    .description("fetch the run of a cluster's job, waiting for it if need be")
    .argument('<id>', "the job's id")
    .requiredOption('--out <dir>', 'the folder for the run')
    .option('--overwrite', 'replace an earlier run');
  withClientFlags(command).action(async (id: string, flags: ClientFlags & Destination) => {
    const run = await withClient(flags, (client, { onChange }) =>
      client.download(id, { ...flags, onChange }),
    );
    await printRun(run, flags.out);
  });
}
