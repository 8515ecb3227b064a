import { afterAll, beforeAll, expect, it } from 'vitest';
import { BucketStore } from '../../lib/publish/release/bucket-store.js';
import { currentRelease } from '../../lib/publish/release/promote.js';
import { sha256 } from '../../lib/common/hash.js';
import { startSteelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { startS3 } from '../support/s3.js';
import { releaseTests, validatedExports } from './releases.js';

let s3: Awaited<ReturnType<typeof startS3>>;
let shelves = 0;
beforeAll(async () => void (s3 = await startS3('data')));
afterAll(() => s3?.stop());

const destinationAt = (to: string) => ({ to, endpoint: s3.endpoint, credentials: s3.credentials });

releaseTests(() => {
  const prefix = `team one/${shelves++}`;
  return {
    destination: destinationAt(`s3://data/${prefix}/`),
    get: async (path) => Buffer.from(await (await s3.request(`${prefix}/${path}`)).arrayBuffer()),
    put: (path, body) => s3.request(`${prefix}/${path}`, { method: 'PUT', body }),
  };
});

it('takes its keys from the environment on the command line', async () => {
  const [folder] = await validatedExports();
  const { accessKeyId, secretAccessKey } = s3.credentials;
  const env = {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: '',
    AWS_REGION: 'us-east-1',
  };
  const command = ['promote', folder, '--to', 's3://data', '--endpoint', s3.endpoint, '--name', 'v1'];
  const without = await startSteelyard(command, { env: { ...env, AWS_ACCESS_KEY_ID: '' } }).done;
  expect(without).toMatchObject({ code: 2, stderr: expect.stringContaining('AWS_ACCESS_KEY_ID') });
  expect((await startSteelyard(command, { env }).done).stdout).toBe(
    'The current release is v1, in s3://data/releases/v1\n',
  );
});

it('names a wrong key, a missing bucket, and a file that does not match its hash', async () => {
  const credentials = { ...s3.credentials, secretAccessKey: 'wrong' };
  await expect(currentRelease({ ...destinationAt('s3://data'), credentials })).rejects.toThrow(
    /403 SignatureDoesNotMatch/,
  );
  await expect(currentRelease(destinationAt('s3://absent'))).rejects.toThrow(/NoSuchBucket/);
  await expect(currentRelease(destinationAt('s3://data/../absent'))).rejects.toThrow(/a bucket is written/);
  const entry = { path: 'a', bytes: 3, sha256: sha256('old') };
  const store = new BucketStore('s3://data', destinationAt(''));
  await expect(store.upload('a', `${scratch({ a: 'new' })}/a`, entry)).rejects.toThrow(/this file changed/);
  expect(await store.holds('a', entry)).toBe(false);
});
