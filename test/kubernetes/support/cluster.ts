/** A test's handle on a cluster. It works as an operator would: through helm, kubectl and steelyard. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { builtFile, PACKAGE_ROOT } from '../../../lib/common/paths.js';
import type { Image } from './kubelet/container.js';
import type { NodeSettings } from './node.js';
import { attempt, run, type Options } from './shell.js';
import { installClients, installControlPlane } from './tools.js';

export type Cluster = Awaited<ReturnType<typeof startCluster>>;

export async function startCluster(folder: string, images: Record<string, Image>) {
  const { helm, kubectl } = await installClients();
  const settings: NodeSettings = { folder, binaries: await installControlPlane(), kubectl, images };
  const logs = join(folder, 'logs');
  mkdirSync(logs);
  const env = { PATH: process.env.PATH, HOME: folder, KUBECONFIG: join(folder, 'kubeconfig') };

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

  const programs: Record<string, string[]> = {
    helm: [helm],
    kubectl: [kubectl],
    steelyard: [process.execPath, builtFile('services/cli/main.js')],
  };
  const inside = ([program, ...args]: string[]) => [
    ...['nsenter', `--target=${node.pid}`, '--net', '--mount', `--wdns=${PACKAGE_ROOT}`],
    `--pid=/proc/${node.pid}/ns/pid_for_children`,
    ...(programs[program] ?? [program]),
    ...args,
  ];
  const within = (options: Options = {}) => ({ ...options, env: { ...env, ...options.env } });

  return {
    folder,
    /** A command that is run on the node. */
    run: (command: string[], options?: Options) => run(inside(command), within(options)),
    attempt: (command: string[], options?: Options) => attempt(inside(command), within(options)),
    /** The output of every Pod, past or present, whose `namespace_name` matches. */
    logs: (pattern: RegExp, tail = Infinity) =>
      readdirSync(logs)
        .filter((name) => pattern.test(name))
        .map((name) => `--- ${name}\n${readFileSync(join(logs, name), 'utf8').slice(-tail)}`)
        .join('\n'),
    async stop() {
      node.stdin.end();
      await ended;
    },
  };
}
