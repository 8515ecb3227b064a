/**
 * Stands in for a kubelet: each Pod that the real scheduler places here runs under runc, with its own image,
 * user, arguments, environment, volumes, memory limit and address. What it cannot do it refuses, loudly.
 * It applies no CPU limit, seccomp profile or network policy.
 */
import {
  CoreV1Api,
  KubeConfig,
  makeInformer,
  type KubernetesListObject,
  type KubernetesObject,
  type V1Pod,
} from '@kubernetes/client-node';
import type { Image } from './container.js';
import { RunningPod, type Host } from './pod.js';
import { proxyService, serveNames } from './services.js';
import { provision } from './volumes.js';

/** More than the machine has, so that requests never keep an ordinary test waiting. */
const CAPACITY = { cpu: '64', memory: '256Gi', pods: '110', 'ephemeral-storage': '1Ti' };

/** Returns the way to stop every container. */
export async function startKubelet(kubeconfig: string, folder: string, images: Record<string, Image>) {
  const config = new KubeConfig();
  config.loadFromFile(kubeconfig);
  const api = config.makeApiClient(CoreV1Api);
  function watch<T extends KubernetesObject>(kind: string, list: () => Promise<KubernetesListObject<T>>) {
    const informer = makeInformer(config, `/api/v1/${kind}`, list);
    informer.on('error', () => void setTimeout(() => void informer.start(), 500));
    return informer;
  }
  const pods = watch('pods', () => api.listPodForAllNamespaces());
  const services = watch('services', () => api.listServiceForAllNamespaces());
  const claims = watch('persistentvolumeclaims', () => api.listPersistentVolumeClaimForAllNamespaces());
  const host: Host = { api, folder, images, pods: () => pods.list(), services: () => services.list() };

  // The client swallows what a callback throws, so these are async: a rejection ends the process.
  const running = new Map<string, RunningPod>();
  const sync = async (pod: V1Pod) => {
    if (!pod.spec!.nodeName) return;
    const { uid, deletionTimestamp, deletionGracePeriodSeconds = 0 } = pod.metadata!;
    if (!running.has(uid!)) running.set(uid!, new RunningPod(host, pod));
    if (deletionTimestamp) await running.get(uid!)!.remove(deletionGracePeriodSeconds);
  };
  pods.on('add', sync);
  pods.on('update', sync);
  pods.on('delete', async (pod) => running.get(pod.metadata!.uid!)?.stop(0));
  services.on('add', (service) => proxyService(service, host));
  services.on('update', (service) => proxyService(service, host));
  claims.on('add', (claim) => provision(api, claim, folder));

  serveNames(host);
  await Promise.all([pods.start(), services.start(), claims.start()]);
  await api.createNode({
    body: {
      metadata: { name: 'node', labels: { 'kubernetes.io/hostname': 'node' } },
      status: { capacity: CAPACITY, allocatable: CAPACITY, conditions: [{ type: 'Ready', status: 'True' }] },
    },
  });
  return async () => {
    await pods.stop();
    await Promise.all([...running.values()].map((pod) => pod.stop(0)));
  };
}
