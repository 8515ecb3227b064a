/** Reading the user's files, in whichever encoding their editor or spreadsheet chose. */
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { StringDecoder } from 'node:string_decoder';
import iconv from 'iconv-lite';
import { codeOf, InputError, messageOf } from './errors.js';
import { checkLimit, type LIMITS } from './limits.js';

type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'utf32le' | 'utf32be' | 'windows1252';

/** UTF-32LE comes first because its mark begins with that of UTF-16LE. */
const MARKS: readonly (readonly [string, Encoding])[] = [
  ['\xff\xfe\0\0', 'utf32le'],
  ['\0\0\xfe\xff', 'utf32be'],
  ['\xff\xfe', 'utf16le'],
  ['\xfe\xff', 'utf16be'],
];

const NOT_TEXT: readonly (readonly [string, string])[] = [
  ['PK\x03\x04', 'a zip archive or an Excel workbook'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook'],
  ['\x1f\x8b', 'a gzip archive'],
  ['PAR1\x15', 'a Parquet file'],
  ['ARROW1\0', 'an Arrow file'],
  ['\x89HDF', 'an HDF5 file'],
  ['SQLite format 3\0', 'an SQLite database'],
  ['%PDF-', 'a PDF document'],
];

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of this path is a file, not a folder',
  EISDIR: 'this is a folder, where a file is expected',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
};

/** Small enough that a piece's strings die young. */
const PIECE_BYTES = 2 ** 16;
// eslint-disable-next-line no-control-regex -- text never holds these
const CONTROL = /[\0-\x08\x0e-\x19]/;

/** A system error about a path that the user named, as their fault. Any other error is returned as it is. */
export function fileFault(error: unknown, file: string): unknown {
  const code = codeOf(error);
  if (code === undefined) return error;
  return new InputError(FILE_FAULTS[code] ?? messageOf(error), { file }, { cause: error });
}

export async function readBytes(file: string, limit: keyof typeof LIMITS): Promise<Buffer> {
  try {
    const status = await stat(file);
    if (status.isFile()) {
      checkLimit(limit, status.size, { file });
      return await readFile(file);
    }
    // A pipe has no size, and may have no end.
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
      checkLimit(limit, (size += chunk.length), { file });
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw fileFault(error, file);
  }
}

export async function readTextFile(file: string, limit: keyof typeof LIMITS): Promise<string> {
  return decodeText(await readBytes(file, limit), file);
}

/** The text without its byte-order mark. Bytes that are not Unicode are taken as Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string): string {
  return [...decodePieces(bytes, file)].join('');
}

/** The same text in pieces, for files that may be longer than a string can be. */
export function* decodePieces(bytes: Uint8Array, file: string): Generator<string> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const decoder = iconv.getDecoder(encodingOf(buffer, file));
  let line = 1;
  for (let from = 0; from < buffer.length; from += PIECE_BYTES) {
    const piece = decoder.write(buffer.subarray(from, from + PIECE_BYTES));
    const control = piece.search(CONTROL);
    line += lineEnds(piece, control < 0 ? piece.length : control);
    if (control >= 0) {
      const code = piece.charCodeAt(control).toString(16).padStart(2, '0');
      throw new InputError(`this is not text: it holds binary data (the byte 0x${code})`, { file, line });
    }
    yield piece;
  }
  yield decoder.end() ?? '';
}

function encodingOf(bytes: Buffer, file: string): Encoding {
  const head = bytes.toString('latin1', 0, 16);
  const format = NOT_TEXT.find(([magic]) => head.startsWith(magic));
  if (format) throw new InputError(`this is ${format[1]}, not text`, { file });

  const wide = MARKS.find(([mark]) => head.startsWith(mark))?.[1] ?? unmarkedWideEncoding(bytes);
  if (wide) {
    if (bytes.length % (wide.startsWith('utf32') ? 4 : 2) === 0) return wide;
    throw new InputError('the file is cut short or is not text: it ends inside a character', { file });
  }
  if (isUtf8(bytes)) return 'utf8';
  const line = strayByteLine(bytes, head.startsWith('\xef\xbb\xbf'));
  if (line === undefined) return 'windows1252';
  const reason = 'the file is UTF-8, but this line has a byte that is not; retype it and save as UTF-8';
  throw new InputError(reason, { file, line });
}

/** The first faulty line of a file that is mostly UTF-8. Read as Windows-1252, the rest would be garbled. */
function strayByteLine(bytes: Buffer, marked: boolean): number | undefined {
  const decoder = new StringDecoder('utf8');
  let [sound, faulty, line] = [0, 0, 1];
  for (let from = 0; from < bytes.length; from += PIECE_BYTES) {
    const part = bytes.subarray(from, from + PIECE_BYTES);
    const piece = from + PIECE_BYTES < bytes.length ? decoder.write(part) : decoder.end(part);
    const first = piece.indexOf('\ufffd');
    if (faulty === 0) line += lineEnds(piece, first < 0 ? piece.length : first);
    sound += piece.match(/[\x80-\ufffc]/g)?.length ?? 0;
    faulty += piece.match(/\ufffd/g)?.length ?? 0;
  }
  return marked || sound >= faulty ? line : undefined;
}

function lineEnds(text: string, before: number): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0 && at < before; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Tables and job files are mostly ASCII, so the places of their zero bytes give a wide encoding away. */
function unmarkedWideEncoding(bytes: Buffer): Encoding | undefined {
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0, 0, 0];
  sample.forEach((byte, at) => (zeros[at % 4] += Number(byte === 0)));
  const pattern = zeros.map((count) => (count > sample.length / 8 ? '0' : 'x')).join('');
  return ({ x000: 'utf32le', '000x': 'utf32be', x0x0: 'utf16le', '0x0x': 'utf16be' } as const)[pattern];
}
