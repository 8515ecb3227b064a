import { availableParallelism } from 'node:os';
import type { Command, Option } from 'commander';
import { slotsSetting } from '../../calibrator/flags.js';
import {
  addressSettings,
  coordinatorOptions,
  policySettings,
  type CoordinatorFlags,
} from '../../coordinator/flags.js';
import { conductSettings, type ConductFlags } from '../../process.js';
import { withSettings } from '../../settings.js';
import { wholeNumber } from '../arguments.js';
import { attend } from '../attend.js';

const MOST_PROCESSES = 64;

interface ClusterFlags extends CoordinatorFlags, ConductFlags {
  readonly dir: string;
  readonly workers: number;
  readonly calibrators: number;
}

export function cluster(program: Command): void {
  const usual = Math.min(availableParallelism(), 8);
  const count = wholeNumber(0, MOST_PROCESSES);
  const command = program
    .command('cluster')
    .description('run a whole cluster on this machine, until it is stopped')
    .requiredOption('--dir <dir>', 'where its jobs are kept')
    .option('--workers <n>', 'processes that build matrices', count, usual)
    .option('--calibrators <n>', 'processes that fit weights', count, usual);
  const [policy, conduct, slots] = [policySettings(), conductSettings(), slotsSetting()];

  withSettings(command, [...addressSettings(), ...policy, slots, ...conduct]).action(
    async (flags: ClusterFlags) => {
      const { runLocalCluster } = await import('../../../lib/cluster/local/supervisor.js');
      const { hostAndPort } = await import('../../../lib/cluster/process/address.js');
      const { leaseMs } = await coordinatorOptions(flags);
      const passOn = (...own: Option[]): string[] =>
        [...own, ...conduct]
          .filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli')
          .map((option) => `${option.long}=${String(command.getOptionValue(option.attributeName()))}`);
      await attend(({ signal }) =>
        runLocalCluster({
          ...{ ...flags, leaseMs, drainMs: flags.drain * 1000, signal },
          flags: { coordinator: passOn(...policy), worker: passOn(), calibrator: passOn(slots) },
          onListening: (port) => console.log(`listening on ${hostAndPort(flags.host, port)}`),
        }),
      );
    },
  );
}
