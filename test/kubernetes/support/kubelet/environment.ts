/** A container's environment and command line, worked out as a kubelet does. */
import type { CoreV1Api, V1EnvVar, V1Pod, V1Service } from '@kubernetes/client-node';
import type { Image } from './container.js';
import { API_SERVICE_ADDRESS } from './network.js';

/** Why a container cannot start yet, in a kubelet's terms. */
export class Waiting extends Error {
  constructor(
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

/** The contents of a Secret or ConfigMap. With `keys`, each must be there. */
export async function readData(
  api: CoreV1Api,
  kind: 'secret' | 'configmap',
  where: { name: string; namespace: string },
  keys: string[] = [],
): Promise<Record<string, string>> {
  const { data = {} } = await (
    kind === 'secret' ? api.readNamespacedSecret(where) : api.readNamespacedConfigMap(where)
  ).catch((error) => {
    if (error.code !== 404) throw error;
    throw new Waiting('CreateContainerConfigError', `${kind} "${where.name}" not found`);
  });
  const missing = keys.find((key) => !(key in data));
  if (missing) throw new Waiting('CreateContainerConfigError', `no key ${missing} in ${kind} ${where.name}`);
  const decode = (value: string) => (kind === 'secret' ? Buffer.from(value, 'base64').toString() : value);
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, decode(value)]));
}

export function fieldOf({ metadata }: V1Pod, path: string): string {
  const [, map, key] = /^metadata\.(labels|annotations)\['(.+)'\]$/.exec(path) ?? [];
  if (map) return metadata![map as 'labels']?.[key] ?? '';
  if (path === 'metadata.name') return metadata!.name!;
  if (path === 'metadata.namespace') return metadata!.namespace!;
  throw new Error(`the stand-in does not know the field ${path}`);
}

const expand = (text: string, env: Record<string, string>) =>
  text.replace(/\$\$|\$\(([^)]+)\)/g, (whole, name) => (name ? (env[name] ?? whole) : '$'));

export async function processOf(api: CoreV1Api, pod: V1Pod, image: Image, services: readonly V1Service[]) {
  const namespace = pod.metadata!.namespace!;
  const [container] = pod.spec!.containers;
  const env: Record<string, string> = {
    KUBERNETES_SERVICE_HOST: API_SERVICE_ADDRESS,
    KUBERNETES_SERVICE_PORT: '443',
  };
  for (const { metadata, spec } of pod.spec!.enableServiceLinks ? services : []) {
    if (metadata!.namespace !== namespace || spec!.clusterIP === 'None') continue;
    const prefix = metadata!.name!.toUpperCase().replaceAll('-', '_');
    env[`${prefix}_PORT`] = `tcp://${spec!.clusterIP}:${spec!.ports![0].port}`;
  }

  async function valueOf({ name, value = '', valueFrom }: V1EnvVar) {
    if (!valueFrom) return expand(value, env);
    if (valueFrom.fieldRef) return fieldOf(pod, valueFrom.fieldRef.fieldPath);
    const from = valueFrom.secretKeyRef ?? valueFrom.configMapKeyRef;
    if (!from) throw new Error(`the stand-in cannot work out ${name}`);
    const kind = valueFrom.secretKeyRef ? 'secret' : 'configmap';
    return (await readData(api, kind, { name: from.name!, namespace }, [from.key]))[from.key];
  }
  for (const variable of container.env ?? []) env[variable.name] = await valueOf(variable);

  const own = (words?: string[]) => words?.map((word) => expand(word, env));
  return {
    args: [
      ...(own(container.command) ?? image.entrypoint),
      ...(own(container.args) ?? (container.command ? [] : image.cmd)),
    ],
    env: { ...image.env, ...env },
  };
}
