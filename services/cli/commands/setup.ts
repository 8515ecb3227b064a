import type { Command } from 'commander';
import { attend } from '../attend.js';

export function setup(program: Command): void {
  const command = program.command('setup').description('install an optional part, outside the checkout');

  command
    .command('nats')
    .description('install nats-server, unless a recent one is on PATH, and print its path')
    .action(async () => {
      const { ensureNatsServer, NATS_VERSION } = await import('../../../lib/cluster/local/nats-binary.js');
      console.log(await ensureNatsServer(() => console.error(`Installing nats-server ${NATS_VERSION}`)));
    });

  command
    .command('tensorflow')
    .description('install TensorFlow, for fit.backend: tensorflow, and print its folder')
    .option('--cuda', 'the build for NVIDIA GPUs, with the CUDA libraries')
    .action(async ({ cuda }: { cuda?: boolean }) => {
      const { installTensorFlow } = await import('../../../lib/fit/tensorflow/install.js');
      console.log(await attend(({ signal }) => installTensorFlow({ cuda, signal, onStep: console.error })));
    });

  command
    .command('policyengine')
    .description('install policyengine-us, for rules: policyengine-us, and print the path of its Python')
    .action(async () => {
      const { installPolicyEngine } = await import('../../../lib/rules/policyengine/setup.js');
      console.log(await installPolicyEngine({ onStep: console.error }));
    });
}
