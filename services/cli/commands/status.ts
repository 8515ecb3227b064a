import type { Command } from 'commander';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';
import { jobStatus } from '../print-job.js';

export function status(program: Command): void {
  const command = program
    .command('status')
    .description("show where a cluster's job stands")
    .argument('<id>', "the job's id")
    .option('--json', 'print it as JSON');
  withClientFlags(command).action(async (id: string, flags: ClientFlags & { json?: boolean }) => {
    const job = await withClient(flags, (client) => client.get(id));
    console.log(flags.json ? JSON.stringify(job, null, 2) : jobStatus(job));
  });
}
