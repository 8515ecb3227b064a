/** A cluster whose processes a test starts and ends one by one, and whose NATS it can look into. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once, setMaxListeners } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, onTestFailed } from 'vitest';
import { ClusterClient } from '../../lib/cluster/client/client.js';
import type { ClientOptions } from '../../lib/cluster/client/connection.js';
import { ensureNatsServer } from '../../lib/cluster/local/nats-binary.js';
import { NatsServer } from '../../lib/cluster/local/nats-server.js';
import { Reaper } from '../../lib/cluster/local/reaper.js';
import { JobBoard } from '../../lib/cluster/nats/board.js';
import { Broker, type NatsOptions } from '../../lib/cluster/nats/broker.js';
import { Home } from '../../lib/cluster/nats/home.js';
import type { Role } from '../../lib/cluster/nats/presence.js';
import { openLog } from '../../lib/cluster/process/log.js';
import { scratch } from '../support/files.js';
import { hasExited, startLogged, until, type Logged } from './processes.js';

export const NEVER = new AbortController().signal;
setMaxListeners(0, NEVER);
const QUIET = openLog('test', 'silent');

export type Member = Logged & { role: Role; id: string };

const rigs: Rig[] = [];
afterAll(() => Promise.all(rigs.map((rig) => rig.stop())));

export class Rig {
  readonly reaper = new Reaper();
  broker!: Broker;
  board!: JobBoard;
  /** Of the first coordinator, and of any that takes its place. */
  server!: string;
  private readonly scratch = scratch();
  private readonly started: (Logged & { role: Role; id?: string })[] = [];
  private readonly others: ChildProcess[] = [];
  private readonly clients: ClusterClient[] = [];
  private nats?: { recipe: NatsServer; process?: ChildProcess };
  private stopped = false;

  /** `env` is for every process. */
  constructor(private readonly env: NodeJS.ProcessEnv = {}) {
    rigs.push(this);
  }

  static async start(workers: number, calibrators: number, env?: NodeJS.ProcessEnv) {
    const rig = new Rig(env);
    await rig.startNats();
    await rig.staff(workers, calibrators);
    return rig;
  }

  async startNats() {
    const nats = (this.nats ??= { recipe: new NatsServer(await ensureNatsServer(), scratch()) });
    nats.process = this.adopt(await nats.recipe.start());
    await nats.recipe.ready(nats.process, NEVER);
    const { url, token } = nats.recipe;
    Object.assign(this.env, { STEELYARD_NATS_URL: url, STEELYARD_NATS_TOKEN: token });
    if (!this.broker) await this.connect({ servers: [url], token });
  }

  async killNats() {
    this.nats!.process!.kill('SIGKILL');
    await once(this.nats!.process!, 'exit');
  }

  async connect(options: NatsOptions) {
    this.broker = await Broker.connect(options, QUIET, NEVER);
    this.board = new JobBoard(this.broker, QUIET);
  }

  adopt(child: ChildProcess) {
    this.reaper.watch(child);
    this.others.push(child);
    return child;
  }

  /** Starts and drains processes until there are just so many, and a coordinator. */
  async staff(workers: number, calibrators: number) {
    const changes = Object.entries({ coordinator: 1, worker: workers, calibrator: calibrators }).flatMap(
      ([role, count]) => {
        const running = this.all(role as Role);
        return [
          ...running.slice(count).map(({ child, done }) => (child.kill('SIGTERM'), done)),
          ...Array.from({ length: count - running.length }, () => this.add(role as Role)),
        ];
      },
    );
    await Promise.all(changes);
  }

  spawn(role: Role, flags: string[] = [], env: NodeJS.ProcessEnv = {}) {
    const takesOver = this.server && this.all('coordinator').length === 0;
    const port = role === 'coordinator' ? ['--port', takesOver ? this.server.split(':')[1] : '0'] : [];
    const started = startLogged([role, '--scratch', this.scratch, ...port, ...flags], {
      ...this.env,
      ...env,
    });
    this.reaper.watch(started.child);
    const entry = { ...started, role };
    this.started.push(entry);
    return entry;
  }

  /** Returns once it is ready. */
  async add(role: Role, flags: string[] = [], env: NodeJS.ProcessEnv = {}): Promise<Member> {
    const started = this.spawn(role, flags, env);
    const { member } = await started.logged('ready');
    if (role === 'coordinator') this.server ??= await started.address();
    return Object.assign(started, { id: String(member) });
  }

  all(...roles: Role[]) {
    return this.started.filter(({ role, child }) => roles.includes(role) && !hasExited(child)) as Member[];
  }

  async kill({ child, done }: Logged) {
    child.kill('SIGKILL');
    await done;
  }

  client(options: Partial<ClientOptions> = {}) {
    const client = new ClusterClient({ server: this.server, token: this.env.STEELYARD_TOKEN, ...options });
    this.clients.push(client);
    return client;
  }

  async state(id: string) {
    return (await this.board.get(id, NEVER))!;
  }

  async home(id: string) {
    return new Home(this.broker, (await this.state(id)).home);
  }

  /** The names of the streams that hold a job's data. */
  async streamsOf(id: string) {
    const names = await this.broker.persist(() => this.broker.manager.streams.names().next(), NEVER);
    return names.filter((name) => name.includes(id));
  }

  waiting(id: string, why: string) {
    const client = this.client();
    return until(async () => (await client.get(id)).waiting === why, 50);
  }

  showLogsOnFailure() {
    const from = new Date().toISOString();
    onTestFailed(() => {
      const lines = this.started.flatMap(({ log }) => log()).filter(({ time }) => String(time) >= from);
      lines.sort((a, b) => String(a.time).localeCompare(String(b.time)));
      console.error(lines.map((line) => JSON.stringify(line)).join('\n'));
    });
  }

  async stop() {
    if (this.stopped) return;
    this.stopped = true;
    for (const client of this.clients) client.close();
    await this.broker?.close();
    const children = [...this.started.map(({ child }) => child), ...this.others].filter(
      (child) => !hasExited(child),
    );
    await Promise.all(children.map((child) => (child.kill('SIGKILL'), once(child, 'exit'))));
    this.reaper.close();
  }
}

/** A nats-server with settings of the test's own. It runs until it is killed, or the rig is stopped. */
export async function startOwnNats(rig: Rig, settings: string[]) {
  const folder = scratch();
  const lines = [
    'listen: "127.0.0.1:-1"',
    'jetstream { store_dir: "." }',
    'ports_file_dir: "."',
    ...settings,
  ];
  writeFileSync(join(folder, 'nats.conf'), lines.join('\n'));
  const child = rig.adopt(
    spawn(await ensureNatsServer(), ['-c', 'nats.conf'], { cwd: folder, stdio: 'ignore' }),
  );
  const ports = join(folder, `nats-server_${child.pid}.ports`);
  const url = await until(() => {
    if (hasExited(child)) throw new Error(`nats-server refused ${lines.join('\n')}`);
    return existsSync(ports) && /"((?:nats|tls):[^"]+)"/.exec(readFileSync(ports, 'utf8'))?.[1];
  });
  return { child, url };
}
