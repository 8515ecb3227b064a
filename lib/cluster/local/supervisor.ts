/** A whole cluster as processes of this machine. */
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { builtFile } from '../../common/paths.js';
import type { Role } from '../nats/presence.js';
import { openLog } from '../process/log.js';
import type { ChildReport } from '../process/supervised.js';
import { Child, type Recipe } from './child.js';
import { claimClusterFolder } from './folder.js';
import { ensureNatsServer, NATS_VERSION } from './nats-binary.js';
import { NatsServer } from './nats-server.js';
import { Reaper } from './reaper.js';

/** Settings that the supervisor gives its children, or that would make no sense for all of them. */
const NOT_INHERITED = /^STEELYARD_(NATS_.*|OPS_.*|JOB|INDEX|SCRATCH|REPLICAS|LAUNCHER)$/;
/** A process that is silent for this many leases is replaced. */
const LEASES_OF_SILENCE = 3;

export interface LocalClusterOptions {
  readonly dir: string;
  readonly host: string;
  readonly port: number;
  readonly workers: number;
  readonly calibrators: number;
  readonly leaseMs: number;
  readonly drainMs: number;
  readonly logLevel: string;
  /** Flags for each kind of process. */
  readonly flags: Readonly<Record<Role, readonly string[]>>;
  /** Called once every process is ready. */
  readonly onListening: (port: number) => void;
  /** Stops the cluster. */
  readonly signal: AbortSignal;
}

export async function runLocalCluster(options: LocalClusterOptions): Promise<void> {
  const { signal, flags, host } = options;
  const log = openLog('cluster', options.logLevel);
  const stopped = once(signal, 'abort');
  const binary = await ensureNatsServer(() => log.info(`installing nats-server ${NATS_VERSION}`));
  const folder = await claimClusterFolder(options.dir);
  const reaper = new Reaper();
  const nats = new NatsServer(binary, folder.nats);
  // Clients that were waiting when the cluster stopped can then go on.
  let port = options.port || (folder.port && (await isFree(host, folder.port)) ? folder.port : 0);

  const member = (role: Role, name: string, own: () => string[] = () => []): Child => {
    const recipe: Recipe = {
      name,
      // A second coordinator could not have the port of one that is paused.
      silenceMs: role === 'coordinator' ? undefined : Math.max(LEASES_OF_SILENCE * options.leaseMs, 5000),
      start() {
        const inherited = Object.entries(process.env).filter(([key]) => !NOT_INHERITED.test(key));
        const args = [role, '--scratch', folder.scratch, ...flags[role], ...own()];
        const child = spawn(process.execPath, [builtFile('services/cli/main.js'), ...args], {
          argv0: `steelyard-${role}`,
          env: {
            ...Object.fromEntries(inherited),
            STEELYARD_NATS_URL: nats.url,
            STEELYARD_NATS_TOKEN: nats.token,
          },
          stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
        });
        return child.on('message', (report: ChildReport) => {
          if (report.kind === 'scratch') child.on('exit', () => void removeScratch(report.folder));
        });
      },
      async ready(child, gone) {
        for await (const [report] of on(child, 'message', { signal: gone }) as AsyncIterable<[ChildReport]>) {
          if (report.kind !== 'ready') continue;
          port = report.port ?? port;
          return;
        }
      },
    };
    return new Child(recipe, reaper, log);
  };
  const removeScratch = (left: string): Promise<void> =>
    rm(left, { recursive: true, force: true }).catch((err: unknown) =>
      log.warn({ err }, 'could not clear scratch'),
    );
  const several = (role: Role, count: number): Child[] =>
    Array.from({ length: count }, (_, at) => member(role, `${role}-${at}`));

  const server = new Child(nats, reaper, log);
  const members = [
    member('coordinator', 'coordinator', () => ['--host', host, '--port', String(port)]),
    ...several('worker', options.workers),
    ...several('calibrator', options.calibrators),
  ];
  const start = async (): Promise<void> => {
    await server.start();
    if (!signal.aborted) await Promise.all(members.map((child) => child.start()));
    if (signal.aborted) return;
    await folder.notePort(port);
    options.onListening(port);
  };
  try {
    await Promise.race([start().then(() => stopped), stopped]);
  } finally {
    await Promise.all(members.map((child) => child.stop(options.drainMs + 2000)));
    await server.stop(10_000);
    reaper.close();
    await folder.release();
  }
}

async function isFree(host: string, port: number): Promise<boolean> {
  const probe = createServer().listen(port, host);
  const free = await once(probe, 'listening').then(
    () => true,
    () => false,
  );
  if (free) await once(probe.close(), 'close');
  return free;
}
