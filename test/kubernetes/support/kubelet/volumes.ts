/** A Pod's volumes as folders on the node, with the owners and modes that a kubelet gives them. */
import { chmodSync, chownSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type {
  CoreV1Api,
  V1KeyToPath,
  V1PersistentVolumeClaim,
  V1Pod,
  V1Volume,
  V1VolumeProjection,
} from '@kubernetes/client-node';
import type { Mount } from './container.js';
import { fieldOf, readData } from './environment.js';

export async function mountsOf(api: CoreV1Api, pod: V1Pod, folder: string): Promise<Mount[]> {
  const mounts = [];
  for (const { name, mountPath, readOnly, subPath } of pod.spec!.containers[0].volumeMounts ?? []) {
    const volume = pod.spec!.volumes!.find((each) => each.name === name)!;
    const source = join(await fill(api, pod, volume, join(folder, 'volumes', name)), subPath ?? '');
    const writable = !readOnly && Boolean(volume.emptyDir ?? volume.persistentVolumeClaim);
    mounts.push({ source, destination: mountPath, writable });
  }
  return mounts;
}

async function fill(api: CoreV1Api, pod: V1Pod, volume: V1Volume, folder: string): Promise<string> {
  const { emptyDir, persistentVolumeClaim, secret, configMap, projected } = volume;
  const group = pod.spec!.securityContext?.fsGroup;
  const permit = (path: string, mode: number, forGroup: number) => {
    chownSync(path, 0, group ?? 0);
    chmodSync(path, group === undefined ? mode : mode | forGroup);
    return path;
  };
  if (persistentVolumeClaim) {
    const where = { name: persistentVolumeClaim.claimName, namespace: pod.metadata!.namespace! };
    const claim = await api.readNamespacedPersistentVolumeClaim(where);
    const { spec } = await api.readPersistentVolume({ name: claim.spec!.volumeName! });
    return permit(spec!.hostPath!.path, 0o755, 0o2070);
  }
  mkdirSync(folder, { recursive: true });
  if (emptyDir) return permit(folder, 0o777, 0o2070);

  const files = projected ?? secret ?? configMap;
  if (!files) throw new Error(`the stand-in cannot mount ${JSON.stringify(volume)}`);
  const sources = projected?.sources ?? [
    { configMap, secret: secret && { name: secret.secretName, items: secret.items } },
  ];
  for (const source of sources) {
    for (const [path, content] of await project(api, pod, source)) {
      writeFileSync(join(folder, path), content);
      permit(join(folder, path), files.defaultMode!, 0o440);
    }
  }
  return folder;
}

async function project(api: CoreV1Api, pod: V1Pod, source: V1VolumeProjection): Promise<string[][]> {
  const { name, namespace, uid } = pod.metadata as Record<string, string>;
  if (source.downwardAPI) {
    return source.downwardAPI.items!.map(({ path, fieldRef }) => [path, fieldOf(pod, fieldRef!.fieldPath)]);
  }
  if (source.serviceAccountToken) {
    const { status } = await api.createNamespacedServiceAccountToken({
      name: pod.spec!.serviceAccountName!,
      namespace,
      body: { spec: { audiences: [], boundObjectRef: { apiVersion: 'v1', kind: 'Pod', name, uid } } },
    });
    return [[source.serviceAccountToken.path, status!.token!]];
  }
  const from: { name?: string; items?: V1KeyToPath[] } = source.secret ?? source.configMap!;
  const keys = from.items?.map(({ key }) => key);
  const data = await readData(
    api,
    source.secret ? 'secret' : 'configmap',
    { name: from.name!, namespace },
    keys,
  );
  return from.items?.map(({ key, path }) => [path, data[key]]) ?? Object.entries(data);
}

/** Makes a volume for a claim. The controller manager binds the two. */
export async function provision(api: CoreV1Api, claim: V1PersistentVolumeClaim, folder: string) {
  const { name, namespace, uid } = claim.metadata!;
  const path = join(folder, 'claims', uid!);
  mkdirSync(path, { recursive: true });
  const { accessModes, resources, storageClassName } = claim.spec!;
  const spec = { accessModes, storageClassName, capacity: resources!.requests, hostPath: { path } };
  await api.createPersistentVolume({
    body: { metadata: { name: uid }, spec: { ...spec, claimRef: { name, namespace, uid } } },
  });
}
