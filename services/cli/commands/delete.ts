import type { Command } from 'commander';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';

export function deleteJob(program: Command): void {
  const command = program
    .command('delete')
    .description('remove an ended job from a cluster, with its run')
    .argument('<id>', "the job's id");
  withClientFlags(command).action(async (id: string, flags: ClientFlags) => {
    await withClient(flags, (client) => client.delete(id));
    console.log(`Job ${id} is deleted.`);
  });
}
