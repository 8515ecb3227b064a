import type { Command } from 'commander';

export function setup(program: Command): void {
  const command = program.command('setup').description('install an optional part, outside the checkout');

  command
    .command('nats')
    .description('install nats-server, unless a recent one is on PATH, and print its path')
    .action(async () => {
      const { ensureNatsServer, NATS_VERSION } = await import('../../../lib/cluster/local/nats-binary.js');
      console.log(await ensureNatsServer(() => console.error(`Installing nats-server ${NATS_VERSION}`)));
    });
}
