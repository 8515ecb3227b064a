/** A cluster with tokens and TLS on every hop. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { beforeAll, expect, it } from 'vitest';
import { COORDINATOR, HEALTH, serviceOf } from '../../lib/cluster/api/definition.js';
import { sha256 } from '../../lib/common/hash.js';
import { startSteelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { buf } from './buf.js';
import { makeCertificate } from './certificate.js';
import { reference, TINY, tinyJob } from './jobs.js';
import { Rig, startOwnNats } from './rig.js';

const TOKENS = ['first-secret', 'second-secret'];
const PASSWORD = 'nats-secret';
const [own, stranger] = [makeCertificate(), makeCertificate()];
let rig: Rig;

beforeAll(async () => {
  const secrets = scratch({ tokens: TOKENS.join('\n'), password: `${PASSWORD}\n` });
  const env: NodeJS.ProcessEnv = {
    ...{ STEELYARD_TOKEN_FILE: join(secrets, 'tokens'), STEELYARD_LOG_LEVEL: 'debug' },
    ...{ STEELYARD_TLS_CERT: own.certFile, STEELYARD_TLS_KEY: own.keyFile },
    ...{ STEELYARD_NATS_USER: 'steelyard', STEELYARD_NATS_PASSWORD_FILE: join(secrets, 'password') },
    ...{
      STEELYARD_NATS_CA: own.certFile,
      STEELYARD_NATS_CERT: own.certFile,
      STEELYARD_NATS_KEY: own.keyFile,
    },
  };
  rig = new Rig(env);
  const { url } = await startOwnNats(rig, [
    `authorization { user: steelyard, password: "${PASSWORD}", timeout: 60 }`,
    `tls { cert_file: "${own.certFile}", key_file: "${own.keyFile}", ca_file: "${own.certFile}", verify: true, timeout: 60 }`,
  ]);
  env.STEELYARD_NATS_URL = url;
  await rig.staff(1, 1);
});

/** The status of a call with an empty message. */
async function statusOf(path: string, authorization?: string) {
  const client = new Client(rig.server, credentials.createSsl(Buffer.from(own.cert)), {
    'grpc.ssl_target_name_override': 'localhost',
    'grpc.enable_http_proxy': 0,
  });
  const metadata = new Metadata();
  if (authorization) metadata.set('authorization', authorization);
  const same = (bytes: Buffer) => bytes;
  const call = client.makeServerStreamRequest(path, same, same, Buffer.alloc(0), metadata);
  const code = await new Promise((resolve) => {
    call.on('data', () => resolve(status.OK)).on('error', () => undefined);
    call.on('status', ({ code }) => resolve(code));
  });
  call.cancel();
  client.close();
  return code;
}

it('refuses a missing or wrong token on every RPC but health', async () => {
  const pathsOf = (service: string) => Object.values(serviceOf(service)).map(({ path }) => path);
  const reflection = ['v1', 'v1alpha'].map(
    (v) => `/grpc.reflection.${v}.ServerReflection/ServerReflectionInfo`,
  );
  for (const path of [...pathsOf(COORDINATOR), ...reflection]) {
    for (const header of [undefined, 'Bearer wrong', 'Bearer first-secre', 'Bearer', TOKENS[0]])
      expect(await statusOf(path, header), `${path} ${header}`).toBe(status.UNAUTHENTICATED);
    for (const token of TOKENS)
      expect(await statusOf(path, `Bearer ${token}`)).not.toBe(status.UNAUTHENTICATED);
  }
  for (const path of pathsOf(HEALTH)) expect(await statusOf(path)).toBe(status.OK);
});

it('serves buf curl, which knows the API only by reflection', async () => {
  const job = await reference(tinyJob());
  const call = async (method: string, ...messages: object[]) => {
    const { code, stdout, stderr } = await buf(
      [
        ...['curl', '--protocol', 'grpc', '--cacert', own.certFile, '--data', '@-'],
        ...['--header', `authorization: Bearer ${TOKENS[1]}`, '--reflect-header', '*'],
        `https://${rig.server}/${COORDINATOR}/${method}`,
      ],
      messages.map((message) => JSON.stringify(message)).join('\n'),
    );
    expect(code, stderr).toBe(0);
    return JSON.parse(`[${stdout.replaceAll('}\n{', '},{')}]`);
  };

  const files = [];
  for (const [path, text] of Object.entries(TINY)) {
    files.push({ path, sha256: sha256(text) });
    const [head, tail] = [text.slice(0, 9), text.slice(9)].map(btoa);
    await call('UploadFile', { sha256: sha256(text), data: head }, { data: tail });
  }
  const request = { jobYaml: readFileSync(job.job, 'utf8'), files, jobFile: job.job };
  const [{ job: submitted }] = await call('SubmitJob', request);
  const { id } = submitted;
  expect((await call('WatchJob', { id })).at(-1).job.stage).toBe('JOB_STAGE_SUCCEEDED');
  for (const { path, sha256 } of (await call('ListResults', { id }))[0].files) {
    const pieces: { data: string }[] = await call('DownloadFile', { id, sha256 });
    mkdirSync(dirname(join(job.out(), path)), { recursive: true });
    writeFileSync(
      join(job.out(), path),
      Buffer.concat(pieces.map(({ data }) => Buffer.from(data, 'base64'))),
    );
  }
  job.check(job.out());
});

it('lets the commands in with a token and the right authority, and keeps secrets out of the logs', async () => {
  const jobs = (token: string) =>
    startSteelyard(['jobs', '--server', rig.server, '--tls-ca', own.certFile], {
      env: { STEELYARD_TOKEN: token },
    }).done;
  expect(await jobs(TOKENS[0])).toMatchObject({ code: 0, stderr: '' });
  expect(await jobs('wrong')).toMatchObject({ code: 2, stderr: expect.stringContaining('token is wrong') });
  for (const tls of [undefined, { ca: stranger.cert }, { ca: own.cert, serverName: '127.0.0.2' }]) {
    const client = rig.client({ token: TOKENS[0], tls, patienceSeconds: 0 });
    await expect(client.get('0'.repeat(16))).rejects.toThrow('cannot reach a coordinator');
  }
  for (const { output } of rig.all('coordinator', 'worker', 'calibrator'))
    expect(output.stderr).not.toContain('secret');
});

it('refuses to start with settings that are unsafe or wrong', async () => {
  const refusals = [
    [rig.spawn('coordinator', ['--host', '0.0.0.0'], { STEELYARD_TOKEN_FILE: undefined }), 'needs a token'],
    [rig.spawn('coordinator', ['--tls-key', stranger.keyFile]), 'not a PEM certificate whose key'],
    [rig.spawn('worker', ['--nats-user', 'nobody']), 'NATS refused the credentials'],
  ] as const;
  for (const [{ done }, why] of refusals)
    expect(await done).toMatchObject({ code: 2, stderr: expect.stringContaining(why) });
});
