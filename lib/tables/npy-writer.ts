/** NumPy's .npy and .npz files, in pieces. */
import { Zip, ZipDeflate } from 'fflate';

const ROWS_IN_A_PIECE = 2 ** 14;

/** A vector of numbers, or of text of up to `width` ASCII characters. */
export type NpyVector =
  | Float32Array
  | Int32Array
  | BigInt64Array
  | { readonly length: number; readonly width: number; text(row: number): string };

export function* npyPieces(vector: NpyVector): Generator<Uint8Array> {
  const { length } = vector;
  const numeric = vector instanceof Float32Array ? '<f4' : vector instanceof Int32Array ? '<i4' : '<i8';
  const fields = `{'descr': '${'width' in vector ? `<U${vector.width}` : numeric}', 'fortran_order': False, 'shape': (${length},), }`;
  // Version 1.0, with a header of 118 bytes, so that the values begin at 128.
  yield Buffer.from(`\x93NUMPY\x01\x00\x76\x00${fields.padEnd(117)}\n`, 'latin1');
  if (!('width' in vector)) {
    yield new Uint8Array(vector.buffer, vector.byteOffset, vector.byteLength);
    return;
  }
  for (let from = 0; from < length; from += ROWS_IN_A_PIECE) {
    const rows = Math.min(ROWS_IN_A_PIECE, length - from);
    const points = new Uint32Array(rows * vector.width);
    for (let row = 0; row < rows; row++) {
      const text = vector.text(from + row);
      for (let at = 0; at < text.length; at++) points[row * vector.width + at] = text.charCodeAt(at);
    }
    yield new Uint8Array(points.buffer);
  }
}

/** Compressed. The same vectors give the same bytes. */
export function* npzPieces(vectors: Readonly<Record<string, NpyVector>>): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    pieces.push(piece);
  });
  for (const [name, vector] of Object.entries(vectors)) {
    const member = new ZipDeflate(`${name}.npy`, { level: 1 });
    member.mtime = new Date(1980, 0, 2);
    zip.add(member);
    for (const piece of npyPieces(vector)) {
      member.push(piece);
      yield* pieces.splice(0);
    }
    member.push(new Uint8Array(0), true);
  }
  zip.end();
  yield* pieces;
}
