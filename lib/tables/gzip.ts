import { createGunzip } from 'node:zlib';
import { codeOf, InputError, LimitError, messageOf } from '../common/errors.js';
import { formatCount } from '../common/format.js';
import { LIMITS } from '../common/limits.js';

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Unpacks twice, first only to measure, so that a file past the limit is refused without filling memory. */
export async function gunzip(packed: Uint8Array, file: string): Promise<Uint8Array> {
  const { most, of } = LIMITS.unpackedBytes;
  let size = 0;
  for await (const chunk of unpack(packed, file)) {
    size += chunk.length;
    if (size > most)
      throw new LimitError(`the file is past the limit of ${formatCount(most)} ${of}`, { file });
  }
  const bytes = new Uint8Array(size);
  let at = 0;
  for await (const chunk of unpack(packed, file)) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

async function* unpack(packed: Uint8Array, file: string): AsyncGenerator<Buffer> {
  try {
    yield* createGunzip({ chunkSize: 2 ** 20 }).end(packed) as AsyncIterable<Buffer>;
  } catch (error) {
    const fault = codeOf(error) === 'Z_BUF_ERROR' ? 'is cut short' : `is damaged (${messageOf(error)})`;
    throw new InputError(`the gzip file ${fault}`, { file }, { cause: error });
  }
}
