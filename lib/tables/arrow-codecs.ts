/** Compressed Arrow, which is what pandas writes by default. */
import { compressionRegistry, CompressionType } from 'apache-arrow';
import { Decompress } from 'fzstd';
import lz4 from 'lz4js';
import { checkLimit } from '../common/limits.js';

/** Decoding is synchronous, so each file can have codecs of its own that count its bytes. */
export function registerCodecs(file: string): void {
  let unpacked = 0;
  compressionRegistry.set(CompressionType.LZ4_FRAME, {
    decode: (packed) => {
      const most = lz4Bound(packed);
      checkLimit('unpackedBytes', unpacked + most, { file });
      const bytes = lz4.decompress(packed, most);
      unpacked += bytes.length;
      return bytes;
    },
  });
  compressionRegistry.set(CompressionType.ZSTD, {
    decode: (packed) => {
      const chunks: Uint8Array[] = [];
      new Decompress((chunk) => {
        checkLimit('unpackedBytes', (unpacked += chunk.length), { file });
        chunks.push(chunk.slice());
      }).push(packed, true);
      return new Uint8Array(Buffer.concat(chunks));
    },
  });
}

/** The most that an LZ4 frame can hold. Throws if a block overruns the frame, which the decoder never checks. */
function lz4Bound(frame: Uint8Array): number {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  const [hasSize, hasBlockSums] = [frame[4] & 0x08, frame[4] & 0x10];
  const blockBytes = 2 ** (8 + 2 * ((frame[5] >> 4) & 7));
  let most = 0;
  for (let at = hasSize ? 15 : 7; view.getUint32(at, true) !== 0; most += blockBytes) {
    at += 4 + (view.getUint32(at, true) & 0x7fffffff) + (hasBlockSums ? 4 : 0);
  }
  return most;
}
