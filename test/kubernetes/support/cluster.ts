/** A test's handle on a cluster. It works as an operator would: through helm and kubectl. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { PACKAGE_ROOT } from '../../../lib/common/paths.js';
import type { Image } from './kubelet/container.js';
import type { NodeSettings } from './node.js';
import { run, type Options } from './shell.js';
import { installClients, installControlPlane } from './tools.js';

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

export async function startCluster(folder: string, images: Record<string, Image>) {
  const { helm, kubectl } = await installClients();
  const settings: NodeSettings = { folder, binaries: await installControlPlane(), kubectl, images };
  const logs = join(folder, 'logs');
  mkdirSync(logs);
  const PATH = [dirname(helm), dirname(kubectl), process.env.PATH].join(':');
  const env = { PATH, HOME: folder, KUBECONFIG: join(folder, 'kubeconfig') };

  const apart = ['--net', '--mount', '--pid', '--mount-proc', '--fork', '--kill-child'];
  const main = [process.execPath, '--import', 'tsx', join(import.meta.dirname, 'node.ts')];
  const node = spawn('unshare', [...apart, ...main, JSON.stringify(settings)], {
    cwd: PACKAGE_ROOT,
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(node, 'exit');
  const started = await Promise.race([once(node.stdout, 'data').then(() => true), ended.then(() => false)]);
  if (!started) throw new Error('the cluster did not start; its error is above');

  const inside = (command: string[]) => [
    ...['nsenter', `--target=${node.pid}`, '--net', '--mount', `--wdns=${PACKAGE_ROOT}`],
    `--pid=/proc/${node.pid}/ns/pid_for_children`,
    ...command,
  ];

  return {
    /** A command that is run on the node. */
    run: (command: string[], options?: Options) => run(inside(command), { ...options, env }),
    /** The output of every Pod, past or present, whose `namespace_name` matches. */
    logs: (pattern: RegExp, tail = Infinity) =>
      readdirSync(logs)
        .filter((name) => pattern.test(name))
        .map((name) => `--- ${name}\n${readFileSync(join(logs, name), 'utf8').slice(-tail)}`)
        .join('\n'),
    /** Signals every process of a running Pod. */
    async signal(podUid: string, name: string) {
      const state = join(folder, 'pods', podUid, 'runc');
      await run(inside(['runc', '--root', state, 'kill', '--all', readdirSync(state)[0], name]), { env });
    },
    /** Like `kubectl port-forward`, which needs a real kubelet: a port on this machine's loopback. */
    async forward(host: string, port: number) {
      const relay = 'exec 3<>"/dev/tcp/$0/$1" 4<&0 || exit; cat <&4 >&3 & cat <&3 & wait -n; kill $(jobs -p)';
      const [program, ...args] = inside(['bash', '-c', relay, host, String(port)]);
      const server = createServer({ noDelay: true }, (socket) => {
        const { stdin, stdout } = spawn(program, args, { env, stdio: ['pipe', 'pipe', 'ignore'] });
        // Either end may hang up.
        pipeline(socket, stdin, () => stdin.destroy());
        pipeline(stdout, socket, () => socket.destroy());
      });
      await once(server.listen(0, '127.0.0.1').unref(), 'listening');
      return `127.0.0.1:${(server.address() as AddressInfo).port}`;
    },
    async stop() {
      node.stdin.end();
      await ended;
    },
  };
}
