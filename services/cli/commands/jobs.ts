import type { Command } from 'commander';
import type { Job } from '../../../lib/cluster/api/generated.js';
import { wholeNumber } from '../arguments.js';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';
import { jobTable } from '../print-job.js';

export function jobs(program: Command): void {
  const command = program
    .command('jobs')
    .description("list a cluster's jobs, newest first")
    .option('--limit <n>', 'list only so many', wholeNumber(1))
    .option('--json', 'print them as JSON');
  withClientFlags(command).action(async (flags: ClientFlags & { limit?: number; json?: boolean }) => {
    const listed: Job[] = [];
    await withClient(flags, async (client) => {
      for await (const job of client.list()) if (listed.push(job) === flags.limit) break;
    });
    console.log(flags.json ? JSON.stringify(listed, null, 2) : jobTable(listed));
  });
}
