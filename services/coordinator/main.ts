import { runCoordinator } from '../../lib/cluster/coordinator/coordinator.js';
import { hostAndPort } from '../../lib/cluster/process/address.js';
import { runService } from '../../lib/cluster/process/service.js';
import { serviceOptions, type ProcessFlags } from '../process.js';
import { coordinatorOptions, type CoordinatorFlags } from './flags.js';
import { kubernetesLauncher, type KubernetesFlags } from './kubernetes.js';

export async function main(flags: ProcessFlags & CoordinatorFlags & KubernetesFlags): Promise<void> {
  const options = await coordinatorOptions(flags);
  const launcher = await kubernetesLauncher(flags);
  const onListening = (port: number): void => console.log(`listening on ${hostAndPort(options.host, port)}`);
  await runService('coordinator', await serviceOptions(flags), (service) =>
    runCoordinator(service, options, { launcher, onListening }),
  );
}
