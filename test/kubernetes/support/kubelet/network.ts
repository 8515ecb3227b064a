/** A bridge in the node's own network namespace, with a namespace on it for each Pod. No route leads out. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../shell.js';

export const NODE_ADDRESS = '10.88.1.1';
export const SERVICE_RANGE = '10.88.0.0/24';
export const API_SERVICE_ADDRESS = '10.88.0.1';
export const API_PORT = 6443;
export const DOMAIN = 'cluster.local';

const ip = (lines: string[], ...flags: string[]) =>
  run(['ip', ...flags, '-batch', '-'], { input: `${lines.join('\n')}\n` });

export async function makeNetwork(folder: string): Promise<void> {
  // `ip netns` and runc keep their state here.
  await run(['mount', '-t', 'tmpfs', 'tmpfs', '/run']);
  await ip([
    'link set lo up',
    'link add pods address 02:00:00:00:00:01 type bridge',
    `address add ${NODE_ADDRESS}/16 dev pods`,
    'link set pods up',
  ]);
  writeFileSync(join(folder, 'resolv.conf'), resolverFile('default'));
  await run(['mount', '--bind', join(folder, 'resolv.conf'), '/etc/resolv.conf']);
}

export const resolverFile = (namespace: string) =>
  `nameserver ${NODE_ADDRESS}\nsearch ${namespace}.svc.${DOMAIN} svc.${DOMAIN} ${DOMAIN}\noptions ndots:5\n`;

export const claimAddress = (address: string) => ip([`address replace ${address}/32 dev pods`]);

let made = 0;

export async function makePodNetwork() {
  const number = made++;
  const name = `pod${number}`;
  const address = `10.88.${2 + Math.floor(number / 250)}.${1 + (number % 250)}`;
  await ip([
    `netns add ${name}`,
    `link add ${name} type veth peer name eth0 netns ${name}`,
    `link set ${name} master pods up`,
  ]);
  await ip(['link set lo up', `address add ${address}/16 dev eth0`, 'link set eth0 up'], '-n', name);
  return { address, path: `/run/netns/${name}`, remove: () => ip([`netns delete ${name}`]) };
}
