import type { Command } from 'commander';
import { stageOf } from '../../../lib/cluster/api/stage.js';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';

export function cancel(program: Command): void {
  const command = program
    .command('cancel')
    .description("stop a cluster's job")
    .argument('<id>', "the job's id");
  withClientFlags(command).action(async (id: string, flags: ClientFlags) => {
    const stage = stageOf(await withClient(flags, (client) => client.cancel(id)));
    console.log(stage === 'cancelled' ? `Job ${id} is cancelled.` : `Job ${id} had already ${stage}.`);
  });
}
