import type { Command } from 'commander';
import type { Job } from '../../../lib/cluster/api/generated.js';
import { InputError } from '../../../lib/common/errors.js';
import { repeated } from '../arguments.js';
import { withClient, withClientFlags, type ClientFlags } from '../client.js';
import { printOutcome } from '../print-job.js';
import { printRun } from '../print-run.js';

interface SubmitFlags extends ClientFlags {
  readonly set?: string[];
  readonly name?: string;
  readonly key?: string;
  readonly wait?: boolean;
  readonly out?: string;
  readonly overwrite?: boolean;
}

export function submit(program: Command): void {
  const command = program
    .command('submit')
    .description('send a job to a cluster, and print its id')
    .argument('<job>', 'the job file')
    .option('--set <key=value>', 'change a key of the job, as in fit.epochs=50; may be repeated', repeated)
    .option('--name <text>', 'a label for the job')
    .option('--key <text>', 'submitting again with the same key gives the same job')
    .option('--wait', 'wait until the job ends')
    .option('--out <dir>', 'wait, and download the run to this folder')
    .option('--overwrite', 'replace an earlier run');
  withClientFlags(command).action(async (file: string, flags: SubmitFlags) => {
    const { out } = flags;
    if (out !== undefined) {
      const run = await withClient(flags, (client, attendance) => {
        let told = false;
        const onChange = (job: Job): void => {
          if (!told) console.error(`Submitted job ${job.id}`);
          told = true;
          attendance.onChange(job);
        };
        return client.run(file, { ...flags, ...attendance, out, onChange });
      });
      return printRun(run, out);
    }
    if (flags.overwrite) throw new InputError('--overwrite needs --out');
    const ended = await withClient(flags, async (client, attendance) => {
      const { id } = await client.submit(file, { ...flags, ...attendance });
      console.log(id);
      return flags.wait ? client.wait(id, attendance) : undefined;
    });
    if (ended) printOutcome(ended);
  });
}
