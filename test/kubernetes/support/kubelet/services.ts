/** Stands in for kube-proxy and the cluster's DNS. */
import { createSocket } from 'node:dgram';
import { connect, createServer } from 'node:net';
import type { V1Pod, V1Service } from '@kubernetes/client-node';
import { API_PORT, API_SERVICE_ADDRESS, claimAddress, DOMAIN, NODE_ADDRESS } from './network.js';

export interface Directory {
  services(): readonly V1Service[];
  pods(): readonly V1Pod[];
}

export const portOf = (pod: V1Pod, port: number | string) =>
  typeof port === 'number'
    ? port
    : pod.spec!.containers[0].ports?.find(({ name }) => name === port)?.containerPort;

function endpoints({ metadata, spec }: V1Service, directory: Directory): V1Pod[] {
  const selector = Object.entries(spec!.selector ?? {});
  const serving = (pod: V1Pod) =>
    !pod.metadata!.deletionTimestamp &&
    pod.status!.conditions?.some(({ type, status }) => type === 'Ready' && status === 'True');
  return directory
    .pods()
    .filter((pod) => pod.metadata!.namespace === metadata!.namespace && pod.status?.podIP)
    .filter((pod) => selector.length && selector.every(([key, is]) => pod.metadata!.labels?.[key] === is))
    .filter((pod) => spec!.publishNotReadyAddresses || serving(pod));
}

const listening = new Set<string>();
let turn = 0;

/** Sends connections to a Service's address on to its ready Pods, in turn. */
export async function proxyService({ spec }: V1Service, directory: Directory): Promise<void> {
  const address = spec!.clusterIP!;
  if (address === 'None') return;
  for (const { port } of spec!.ports!) {
    if (listening.has(`${address}:${port}`)) continue;
    listening.add(`${address}:${port}`);
    await claimAddress(address);
    createServer({ noDelay: true }, (client) => {
      const target = backEnd(address, port, directory);
      if (!target) return void client.resetAndDestroy();
      const server = connect({ ...target, noDelay: true });
      server.on('error', () => client.destroy()).pipe(client);
      client.on('error', () => server.destroy()).pipe(server);
    }).listen(port, address);
  }
}

function backEnd(address: string, port: number, directory: Directory) {
  if (address === API_SERVICE_ADDRESS) return { host: '127.0.0.1', port: API_PORT };
  const service = directory.services().find(({ spec }) => spec!.clusterIP === address);
  const target = service?.spec!.ports!.find((each) => each.port === port)?.targetPort;
  if (!service || !target) return undefined;
  const pods = endpoints(service, directory).filter((pod) => portOf(pod, target));
  const pod = pods[turn++ % pods.length];
  return pod && { host: pod.status!.podIP!, port: portOf(pod, target)! };
}

function addressesOf(name: string, directory: Directory): string[] {
  return directory.services().flatMap((service) => {
    const { metadata, spec } = service;
    const own = `${metadata!.name}.${metadata!.namespace}.svc.${DOMAIN}`;
    if (spec!.clusterIP !== 'None') return name === own ? [spec!.clusterIP!] : [];
    const named = (pod: V1Pod) =>
      pod.spec!.subdomain === metadata!.name && name === `${pod.spec!.hostname}.${own}`;
    return endpoints(service, directory)
      .filter((pod) => name === own || named(pod))
      .map((pod) => pod.status!.podIP!);
  });
}

/** Answers with A records only (RFC 1035, section 4.1). */
export function serveNames(directory: Directory): void {
  const [HEADER, TYPE_A, ANSWER, NO_SUCH_NAME] = [12, 1, 0x8580, 3];
  const socket = createSocket('udp4', (query, { port, address }) => {
    const labels = [];
    let at = HEADER;
    for (; query[at] > 0; at += query[at] + 1)
      labels.push(query.toString('ascii', at + 1, at + 1 + query[at]));
    const found = addressesOf(labels.join('.').toLowerCase(), directory);
    const records = (query.readUInt16BE(at + 1) === TYPE_A ? found : []).map((each) =>
      Buffer.from([0xc0, HEADER, 0, TYPE_A, 0, 1, 0, 0, 0, 0, 0, 4, ...each.split('.').map(Number)]),
    );
    const reply = Buffer.concat([query.subarray(0, at + 5), ...records]);
    reply.writeUInt16BE(ANSWER | (found.length > 0 ? 0 : NO_SUCH_NAME), 2);
    reply.writeUInt16BE(records.length, 6);
    reply.writeUInt32BE(0, 8);
    socket.send(reply, port, address);
  });
  socket.bind(53, NODE_ADDRESS);
}
