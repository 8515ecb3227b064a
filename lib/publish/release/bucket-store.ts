/** An S3-compatible bucket. Its keys come from the caller alone: no file or metadata service is ever asked. */
import { createHash } from 'node:crypto';
import { openAsBlob } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsClient } from 'aws4fetch';
import { InputError, messageOf, SteelyardError } from '../../common/errors.js';
import { sha256 } from '../../common/hash.js';
import { checkLimit } from '../../common/limits.js';
import type { FileEntry } from '../export/manifest.js';
import { checkedPieces, type BucketOptions, type Marked, type ReleaseStore } from './store.js';

const HASH_HEADER = 'x-amz-meta-sha256';
const ATTEMPTS = 4;
const [NOT_FOUND, CONFLICT, PRECONDITION_FAILED] = [404, 409, 412];

export class BucketStore implements ReleaseStore {
  private readonly client: AwsClient;
  private readonly base: string;

  constructor(
    private readonly url: string,
    { endpoint, region = 'us-east-1', credentials }: BucketOptions,
  ) {
    const [bucket, ...prefix] = url.replace(/^s3:\/\/|\/+$/gi, '').split('/');
    if (!/^[a-z0-9][a-z0-9.-]+[a-z0-9]$/.test(bucket) || prefix.some((name) => /^\.{0,2}$/.test(name)))
      throw new InputError('a bucket is written s3://NAME or s3://NAME/PREFIX, with no "." or ".." in it', {
        file: url,
      });
    if (!credentials)
      throw new InputError('a bucket needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to be set', {
        file: url,
      });
    if (!/^[\w-]+$/.test(region)) throw new InputError(`${JSON.stringify(region)} is not a region`);
    const server = endpoint ?? `https://s3.${region}.amazonaws.com`;
    if (!/^https?:\/\/[^@?#]+$/.test(server) || !URL.canParse(server))
      throw new InputError('the endpoint must be an address such as https://s3.example.org');
    this.base = [server.replace(/\/+$/, ''), bucket, ...prefix.map(encodeURIComponent)].join('/');
    this.client = new AwsClient({ ...credentials, region, service: 's3' });
  }

  describe(path?: string): string {
    return path === undefined ? this.url : `${this.url.replace(/\/+$/, '')}/${path}`;
  }

  async read(path: string): Promise<Marked | undefined> {
    const { status, text, headers } = await this.send(path, { method: 'GET' }, [NOT_FOUND]);
    return status === NOT_FOUND ? undefined : { text, mark: headers.get('etag') ?? '' };
  }

  async swap(path: string, text: string, seen: Marked | undefined): Promise<boolean> {
    const headers = {
      'content-type': 'application/json',
      'x-amz-content-sha256': sha256(text),
      ...(seen ? { 'if-match': seen.mark } : { 'if-none-match': '*' }),
    };
    const { status } = await this.send(path, { method: 'PUT', body: text, headers }, [
      CONFLICT,
      PRECONDITION_FAILED,
    ]);
    // If the answer to a first try was lost, the second finds our own text in the way.
    return status < 300 || (await this.read(path))?.text === text;
  }

  async upload(path: string, file: string, entry: FileEntry, signal?: AbortSignal): Promise<void> {
    checkLimit('objectBytes', entry.bytes, { file });
    // Not every server holds the body to its signed hash, so Content-MD5 guards it too.
    const md5 = createHash('md5');
    for await (const piece of checkedPieces(file, entry, signal)) md5.update(piece);
    const headers = {
      'content-md5': md5.digest('base64'),
      'x-amz-content-sha256': entry.sha256,
      [HASH_HEADER]: entry.sha256,
    };
    await this.send(path, { method: 'PUT', body: await openAsBlob(file), headers, signal });
  }

  async holds(path: string, { bytes, sha256: hash }: FileEntry): Promise<boolean> {
    const request = { method: 'HEAD', headers: { 'accept-encoding': 'identity' } };
    const { headers } = await this.send(path, request, [NOT_FOUND]);
    return headers.get(HASH_HEADER) === hash && Number(headers.get('content-length')) === bytes;
  }

  /** Tries again after a lost connection or a fault of the server's. */
  private async send(
    path: string,
    request: RequestInit,
    expected: readonly number[] = [],
  ): Promise<{ status: number; text: string; headers: Headers }> {
    for (let attempt = 1; ; attempt++) {
      let fault: string;
      try {
        const response = await fetch(
          await this.client.sign(`${this.base}/${path}`, { ...request, redirect: 'manual' }),
        );
        const { status, headers } = response;
        const text = await response.text();
        const [code, message] = ['Code', 'Message'].map(
          (tag) => new RegExp(`<${tag}>([^<]{1,300})<`).exec(text)?.[1],
        );
        if (response.ok || (expected.includes(status) && code !== 'NoSuchBucket'))
          return { status, text, headers };
        fault = `the server answered ${[status, code, message && `(${message})`].filter(Boolean).join(' ')}`;
        if (status < 500 && status !== 429) throw new InputError(fault, { file: this.describe(path) });
      } catch (error) {
        if (!(error instanceof TypeError)) throw error;
        fault = `${new URL(this.base).origin} could not be reached (${messageOf(error.cause ?? error)})`;
      }
      if (attempt === ATTEMPTS) throw new SteelyardError(`${this.describe(path)}: ${fault}`);
      await sleep(100 * 2 ** attempt);
    }
  }
}
