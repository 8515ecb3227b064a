/** Fills a local cluster's folder with a job at each stage, and stops it dead. */
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ClusterClient } from '../../lib/cluster/client/client.js';
import { claimClusterFolder } from '../../lib/cluster/local/folder.js';
import { ensureNatsServer } from '../../lib/cluster/local/nats-binary.js';
import { NatsServer } from '../../lib/cluster/local/nats-server.js';
import { Reaper } from '../../lib/cluster/local/reaper.js';
import { JobBoard } from '../../lib/cluster/nats/board.js';
import { Broker } from '../../lib/cluster/nats/broker.js';
import { openLog } from '../../lib/cluster/process/log.js';
import type { JobState } from '../../lib/cluster/state.js';
import { hasExited, startLogged, until } from '../cluster/processes.js';

/** Long enough to be caught half done. */
const SLOW = ['fit.epochs=1500', 'fit.checkpoint_every=500', 'fit.log_every=500'];
/** A process's id has its host's name in it, and is stored with the job. */
const NAMELESS =
  "import os from 'node:os'; import m from 'node:module'; os.hostname = () => 'sample'; m.syncBuiltinESMExports();";

export async function makeCluster(dir: string, job: string): Promise<void> {
  const { signal } = new AbortController();
  const folder = await claimClusterFolder(dir);
  const nats = new NatsServer(await ensureNatsServer(), folder.nats);
  const reaper = new Reaper();
  const server = await nats.start();
  reaper.watch(server);
  await nats.ready(server, signal);
  const log = openLog('sample', 'silent');
  const broker = await Broker.connect({ servers: [nats.url], token: nats.token }, log, signal);
  const board = new JobBoard(broker, log);
  const start = (role: string, ...flags: string[]) => {
    const started = startLogged([role, '--scratch', folder.scratch, ...flags], {
      ...{ STEELYARD_NATS_URL: nats.url, STEELYARD_NATS_TOKEN: nats.token },
      NODE_OPTIONS: `--import data:text/javascript,${encodeURIComponent(NAMELESS)}`,
    });
    reaper.watch(started.child);
    return started;
  };

  const coordinator = start('coordinator', '--port', '0', '--lease', '600');
  const address = await coordinator.address();
  const client = new ClusterClient({ server: address });
  // A job is named after the stage at which it is left.
  const submit = async (name: string, set: string[] = []) => (await client.submit(job, { name, set })).id;
  const reach = (id: string, test: (state: JobState) => unknown) =>
    until(async () => test((await board.get(id, signal))!), 1);

  const [worker, first] = [start('worker'), start('calibrator')];
  await reach(await submit('succeeded'), ({ tidied }) => tidied);
  const writing = await submit('writing', SLOW);
  await reach(writing, ({ checkpoint }) => checkpoint);
  first.child.kill('SIGSTOP');
  const second = start('calibrator');
  await second.logged('ready');
  await reach(await submit('fitting', SLOW), ({ checkpoint }) => checkpoint);
  await Promise.all([end(second.child), end(worker.child)]);
  await submit('building');
  await client.cancel(await submit('cancelled'));
  client.close();
  await end(coordinator.child);
  first.child.kill('SIGCONT');
  await reach(writing, ({ stage }) => stage === 'writing');
  await end(first.child);

  await board.refresh(signal);
  const astray = board.all().find(({ name, stage }) => name !== stage);
  await broker.close();
  await end(server, 'SIGTERM');
  reaper.close();
  await folder.notePort(Number(address.split(':')[1]));
  await folder.release();
  if (astray) throw new Error(`the ${astray.name} job was already ${astray.stage}; try again`);
  // These are made anew at each start.
  for (const name of ['nats.conf', 'nats.log', 'ports']) rmSync(join(folder.nats, name), { recursive: true });
  rmSync(folder.scratch, { recursive: true });
}

async function end(child: ChildProcess, signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
  child.kill(signal);
  if (!hasExited(child)) await once(child, 'exit');
}
