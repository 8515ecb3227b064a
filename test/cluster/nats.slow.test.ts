/** NATS as an operator would run it: three servers, or accounts with credentials files. */
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { nkeys } from 'nats';
import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../support/files.js';
import { HASTY, pauseIn, signalAll } from './faults.js';
import { coupledJob, type Reference } from './jobs.js';
import { NEVER, Rig, startOwnNats } from './rig.js';

let job: Reference;
beforeAll(async () => {
  job = await coupledJob();
});

async function freePorts(count: number) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(probes.map((probe) => once(probe, 'listening')));
  const ports = probes.map((probe) => (probe.address() as AddressInfo).port);
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
  return ports;
}

it('finishes a job on three replicas when the leader of its state is killed for good', async () => {
  const env: NodeJS.ProcessEnv = { ...HASTY, STEELYARD_REPLICAS: '3' };
  const rig = new Rig(env);
  rig.showLogsOnFailure();
  const ports = await freePorts(3);
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join();
  const servers = await Promise.all(
    ports.map((port, at) =>
      startOwnNats(rig, [
        `server_name: n${at}`,
        `cluster { name: c, listen: "127.0.0.1:${port}", routes: [${routes}] }`,
      ]),
    ),
  );
  const urls = servers.map(({ url }) => url);
  env.STEELYARD_NATS_URL = urls.join();
  await Promise.all([rig.staff(1, 2), rig.connect({ servers: urls })]);

  const { id } = await pauseIn(rig, job, 'fitting');
  const { cluster, config } = await rig.broker.persist(
    () => rig.broker.manager.streams.info('KV_steelyard-jobs'),
    NEVER,
  );
  expect(config.num_replicas).toBe(3);
  servers[Number(cluster!.leader!.slice(1))].child.kill('SIGKILL');
  signalAll(rig, 'SIGCONT');
  await job.checkJob(rig.client(), id);
  await job.checkJob(rig.client(), (await rig.client().submit(job.job)).id);
  await rig.stop();
});

interface KeyPair {
  getPublicKey(): string;
  getSeed(): Uint8Array;
  sign(bytes: Uint8Array): Uint8Array;
}

function jwt(issuer: KeyPair, subject: KeyPair, nats: object) {
  const claims = {
    iat: 1,
    iss: issuer.getPublicKey(),
    sub: subject.getPublicKey(),
    nats: { version: 2, ...nats },
  };
  const signed = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}

it('signs in to an account with a credentials file', async () => {
  const [operator, system, account, user]: KeyPair[] = [
    ...[nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount(), nkeys.createUser()],
  ];
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const block = (name: string, text: string) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n`;
  const creds =
    block('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited })) +
    block('USER NKEY SEED', Buffer.from(user.getSeed()).toString());
  const env: NodeJS.ProcessEnv = {
    STEELYARD_NATS_CREDS: join(scratch({ 'user.creds': creds }), 'user.creds'),
  };
  const rig = new Rig(env);
  const { url } = await startOwnNats(rig, [
    `operator: ${jwt(operator, operator, { type: 'operator' })}`,
    `system_account: ${system.getPublicKey()}`,
    'resolver: MEMORY',
    'resolver_preload {',
    `${system.getPublicKey()}: ${jwt(operator, system, { type: 'account' })}`,
    `${account.getPublicKey()}: ${jwt(operator, account, { type: 'account', limits })}`,
    '}',
  ]);
  env.STEELYARD_NATS_URL = url;
  await rig.staff(1, 1);
  await job.checkJob(rig.client(), (await rig.client().submit(job.job)).id);
  expect((await rig.spawn('worker', [], { STEELYARD_NATS_CREDS: undefined }).done).code).toBe(2);
  await rig.stop();
});
