/**
 * A bucket of the JetStream object store, in which each name is written once. The format is the standard one,
 * but the nats package's own client hashes in JavaScript, sends with no back-pressure, and cannot go on after a
 * lost connection.
 */
import { createHash, randomUUID } from 'node:crypto';
import { DiscardPolicy, nanos, type StreamConfig } from 'nats';
import { SteelyardError } from '../../common/errors.js';
import { mapFew } from '../waiting.js';
import { MESSAGE_BYTES, type Broker } from './broker.js';
import { isLostRace, unless } from './errors.js';

export interface ObjectInfo {
  readonly name: string;
  readonly nuid: string;
  readonly size: number;
  readonly chunks: number;
  readonly digest: string;
  readonly mtime: string;
}

type Content = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Stored data is gone or damaged, so trying again cannot help. */
export class LostDataError extends SteelyardError {}

const base64 = (bytes: Buffer): string => bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');

export class Objects {
  readonly stream: string;

  constructor(
    private readonly broker: Broker,
    private readonly bucket: string,
  ) {
    this.stream = `OBJ_${bucket}`;
  }

  config(replicas: number, maxAgeMs = 0): Partial<StreamConfig> & { name: string } {
    return {
      name: this.stream,
      subjects: [this.chunkSubject('>'), `$O.${this.bucket}.M.>`],
      ...{ num_replicas: replicas, max_age: nanos(maxAgeMs), discard: DiscardPolicy.New },
      ...{ allow_direct: true, allow_rollup_hdrs: true },
    };
  }

  async info(name: string, signal: AbortSignal): Promise<ObjectInfo | undefined> {
    return (await this.broker.last(this.stream, this.infoSubject(name), signal))?.json<ObjectInfo>();
  }

  /** If the name is taken, the first content stays. If `content` throws, nothing does. Returns the size. */
  async put(name: string, content: Content, signal: AbortSignal): Promise<number> {
    const nuid = randomUUID();
    const subject = this.chunkSubject(nuid);
    const hash = createHash('sha256');
    let [size, chunks, seq] = [0, 0, 0];
    try {
      for await (const chunk of inChunks(content)) {
        hash.update(chunk);
        seq = await this.append(subject, chunk, seq, signal);
        size += chunk.length;
        chunks++;
      }
    } catch (error) {
      // Whatever this leaves goes with the bucket.
      await this.broker.purge(this.stream, subject, AbortSignal.timeout(2000)).catch(() => undefined);
      throw error;
    }
    const info = {
      ...{ name, bucket: this.bucket, nuid, size, chunks, mtime: new Date().toISOString() },
      ...{ digest: `SHA-256=${base64(hash.digest())}`, options: { max_chunk_size: MESSAGE_BYTES } },
    };
    await this.append(this.infoSubject(name), JSON.stringify(info), 0, signal);
    if ((await this.info(name, signal))?.nuid !== nuid) await this.broker.purge(this.stream, subject, signal);
    return size;
  }

  /** Throws at the end if the content is not what was stored. */
  async *read(name: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
    const info = await this.info(name, signal);
    if (!info) throw new LostDataError(`${name} is missing from the object store`);
    const hash = createHash('sha256');
    for (let chunk = 0, seq = 1; chunk < info.chunks; chunk++) {
      const message = await this.broker.read(this.stream, this.chunkSubject(info.nuid), seq, signal);
      if (!message) break;
      seq = message.seq + 1;
      hash.update(message.data);
      yield message.data;
    }
    if (info.digest !== `SHA-256=${base64(hash.digest())}`)
      throw new LostDataError(`${name} is damaged in the object store`);
  }

  async get(name: string, signal: AbortSignal): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.read(name, signal)) chunks.push(chunk);
    return joinBytes(chunks);
  }

  async names(signal: AbortSignal): Promise<string[]> {
    const prefix = this.infoSubject('');
    const subjects = await this.broker.subjects(this.stream, `${prefix}>`, signal);
    return subjects.map((subject) => Buffer.from(subject.slice(prefix.length), 'base64').toString());
  }

  async remove(name: string, signal: AbortSignal): Promise<void> {
    const info = await this.info(name, signal);
    if (!info) return;
    await this.broker.purge(this.stream, this.infoSubject(name), signal);
    await this.broker.purge(this.stream, this.chunkSubject(info.nuid), signal);
  }

  /** Also removes the chunks of objects that were never finished, so nothing may be on its way in. */
  async keepOnly(names: readonly string[], signal: AbortSignal): Promise<void> {
    const infos = await mapFew(names, (name) => this.info(name, signal));
    const kept = new Set(
      infos.flatMap((info) => (info ? [this.infoSubject(info.name), this.chunkSubject(info.nuid)] : [])),
    );
    for (const subject of await this.broker.subjects(this.stream, '>', signal))
      if (!kept.has(subject)) await this.broker.purge(this.stream, subject, signal);
  }

  /** Stores a message only if it follows `after`, so that one sent twice is stored once. */
  private async append(
    subject: string,
    data: Uint8Array | string,
    after: number,
    signal: AbortSignal,
  ): Promise<number> {
    for (;;) {
      const seq = await this.broker
        .store(this.stream, subject, data, signal, { expect: { lastSubjectSequence: after } })
        .catch(unless(isLostRace));
      const last = seq ?? (await this.broker.last(this.stream, subject, signal))?.seq ?? 0;
      if (last > after) return last;
      if (last < after) throw new LostDataError('an object was removed while it was being stored');
    }
  }

  private chunkSubject(nuid: string): string {
    return `$O.${this.bucket}.C.${nuid}`;
  }

  private infoSubject(name: string): string {
    return `$O.${this.bucket}.M.${base64(Buffer.from(name))}`;
  }
}

/** In memory of its own, so it can be handed to a thread. */
export function joinBytes(pieces: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(pieces.reduce((size, { length }) => size + length, 0));
  pieces.reduce((at, piece) => (joined.set(piece, at), at + piece.length), 0);
  return joined;
}

export function* inMessages(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += MESSAGE_BYTES) yield bytes.subarray(at, at + MESSAGE_BYTES);
}

/** Cuts large pieces up, and gathers small ones. */
async function* inChunks(content: Content): AsyncGenerator<Uint8Array> {
  let [held, size]: [Uint8Array[], number] = [[], 0];
  const release = (): Uint8Array => {
    const chunk = held.length === 1 ? held[0] : joinBytes(held);
    [held, size] = [[], 0];
    return chunk;
  };
  for await (const bytes of content) {
    for (const piece of inMessages(bytes)) {
      if (size + piece.length > MESSAGE_BYTES) yield release();
      held.push(piece);
      size += piece.length;
    }
  }
  if (size > 0) yield release();
}
