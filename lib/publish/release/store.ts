import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { InputError } from '../../common/errors.js';
import type { FileEntry } from '../export/manifest.js';

/** A small file, with a mark that changes whenever it does. */
export interface Marked {
  readonly text: string;
  readonly mark: string;
}

/** Where releases are kept. Paths are relative and have `/`. A file appears whole or not at all. */
export interface ReleaseStore {
  /** The store, or a path in it, as the user would write it. */
  describe(path?: string): string;
  read(path: string): Promise<Marked | undefined>;
  /** Writes a file unless it has changed since `seen` was read, or exists where none was seen. Says whether it did. */
  swap(path: string, text: string, seen: Marked | undefined): Promise<boolean>;
  /** Copies a local file, which must match its entry. */
  upload(path: string, file: string, entry: FileEntry, signal?: AbortSignal): Promise<void>;
  holds(path: string, entry: FileEntry): Promise<boolean>;
}

export interface BucketOptions {
  /** Default: Amazon's, for the region. Buckets are addressed by path. */
  readonly endpoint?: string;
  /** Default: `us-east-1`. */
  readonly region?: string;
  readonly credentials?: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

/** A file's bytes, and then an error if they were not those of its entry. */
export async function* checkedPieces(
  file: string,
  entry: FileEntry,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const hash = createHash('sha256');
  for await (const piece of createReadStream(file, {
    signal,
    highWaterMark: 2 ** 20,
  }) as AsyncIterable<Buffer>) {
    hash.update(piece);
    yield piece;
  }
  if (hash.digest('hex') !== entry.sha256)
    throw new InputError('this file changed while it was being released', { file });
}
