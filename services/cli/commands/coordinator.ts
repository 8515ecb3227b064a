import type { Command } from 'commander';
import { addressSettings, policySettings, type CoordinatorFlags } from '../../coordinator/flags.js';
import { kubernetesSettings, type KubernetesFlags } from '../../coordinator/kubernetes.js';
import { processSettings, type ProcessFlags } from '../../process.js';
import { setting, withSettings } from '../../settings.js';
import { wholeNumber } from '../arguments.js';

export function coordinator(program: Command): void {
  withSettings(program.command('coordinator').description("serve a cluster's API, and move its jobs along"), [
    ...addressSettings(),
    ...policySettings(),
    setting('--replicas <n>', 'copies of each stream: 3 for a NATS cluster', 1, wholeNumber(1, 5)),
    ...processSettings(),
    ...kubernetesSettings(),
  ]).action(async (flags: ProcessFlags & CoordinatorFlags & KubernetesFlags) =>
    (await import('../../coordinator/main.js')).main(flags),
  );
}
