import type { Command } from 'commander';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';
import { printOutcome } from '../print-job.js';

export function watch(program: Command): void {
  const command = program
    .command('watch')
    .description("follow a cluster's job until it ends")
    .argument('<id>', "the job's id");
  withClientFlags(command).action(async (id: string, flags: ClientFlags) => {
    printOutcome(await withClient(flags, (client, attendance) => client.wait(id, attendance)));
  });
}
