/** The real control plane. It has a network namespace to itself, so its ports are fixed. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { API_PORT, API_SERVICE_ADDRESS, SERVICE_RANGE } from './kubelet/network.js';
import { attempt, run, until } from './shell.js';

const CONTROLLERS = [
  ...['job', 'deployment', 'replicaset', 'statefulset', 'disruption', 'resourcequota'],
  ...['serviceaccount', 'root-ca-cert-publisher', 'garbagecollector', 'ttl-after-finished', 'namespace'],
  ...['persistentvolume-binder', 'pvc-protection', 'pv-protection'],
];

/** Starts it in `folder`, and writes an administrator's `kubeconfig` there. */
export async function startControlPlane(folder: string, binaries: string, kubectl: string): Promise<void> {
  const at = (name: string) => join(folder, name);
  const start = (program: string, flags: Record<string, string | number | boolean>) => {
    const log = at(`logs/${program}.log`);
    const output = openSync(log, 'a');
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    spawn(join(binaries, program), args, { stdio: ['ignore', output, output] }).on('exit', (code) => {
      throw new Error(`${program} exited with ${code}\n${readFileSync(log, 'utf8').slice(-3000)}`);
    });
  };

  await run([
    ...'openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=kubernetes'.split(' '),
    ...['-addext', `subjectAltName=IP:127.0.0.1,IP:${API_SERVICE_ADDRESS}`],
    ...['-keyout', at('api.key'), '-out', at('api.crt')],
  ]);
  const token = randomUUID();
  writeFileSync(at('tokens.csv'), `${token},admin,admin,system:masters\n`);
  const server = `https://127.0.0.1:${API_PORT}`;
  const kubeconfig = {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'test', cluster: { server, 'certificate-authority': at('api.crt') } }],
    users: [{ name: 'admin', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
    'current-context': 'test',
  };
  writeFileSync(at('kubeconfig'), JSON.stringify(kubeconfig), { mode: 0o600 });

  const etcd = 'http://127.0.0.1:2379';
  start('server', {
    'data-dir': at('etcd'),
    'listen-client-urls': etcd,
    'advertise-client-urls': etcd,
    'listen-peer-urls': 'http://127.0.0.1:2380',
    'unsafe-no-fsync': true,
  });
  start('kube-apiserver', {
    'etcd-servers': etcd,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'secure-port': API_PORT,
    'endpoint-reconciler-type': 'none',
    'tls-cert-file': at('api.crt'),
    'tls-private-key-file': at('api.key'),
    'token-auth-file': at('tokens.csv'),
    'authorization-mode': 'RBAC',
    'service-account-issuer': 'https://kubernetes.default.svc',
    'service-account-key-file': at('api.key'),
    'service-account-signing-key-file': at('api.key'),
    'service-cluster-ip-range': SERVICE_RANGE,
    // The strictest clusters check who may set an owner.
    'enable-admission-plugins': 'OwnerReferencesPermissionEnforcement',
    // Nothing here would lift a new node's taint.
    'disable-admission-plugins': 'TaintNodesByCondition',
  });
  const ask = [kubectl, '--kubeconfig', at('kubeconfig'), 'get', '--raw', '/readyz'];
  await until('the API server is ready', async () => (await attempt(ask)).code === 0);

  const client = { kubeconfig: at('kubeconfig'), 'secure-port': 0, 'leader-elect': false };
  start('kube-scheduler', client);
  start('kube-controller-manager', {
    ...client,
    controllers: CONTROLLERS.join(),
    'root-ca-file': at('api.crt'),
    'pvclaimbinder-sync-period': '1s',
  });
}
