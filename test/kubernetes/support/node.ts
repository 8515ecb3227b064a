/**
 * A whole one-node cluster. This runs as the first process of new network, mount and process namespaces
 * (see cluster.ts), so whatever it starts or mounts ends with it.
 */
import { join } from 'node:path';
import { startControlPlane } from './control-plane.js';
import type { Image } from './kubelet/container.js';
import { startKubelet } from './kubelet/kubelet.js';
import { makeNetwork } from './kubelet/network.js';

export interface NodeSettings {
  folder: string;
  binaries: string;
  kubectl: string;
  /** What can be "pulled", by reference. */
  images: Record<string, Image>;
}

const { folder, binaries, kubectl, images }: NodeSettings = JSON.parse(process.argv[2]);
let stopContainers = async (): Promise<unknown> => undefined;
// Standard input closes however the test ends.
process.stdin.resume().on('end', () => void stopContainers().finally(() => process.exit()));

await makeNetwork(folder);
await startControlPlane(folder, binaries, kubectl);
stopContainers = await startKubelet(join(folder, 'kubeconfig'), folder, images);
console.log('ready');
