/**
 * The metadata of an HDF5 file of groups that each hold one contiguous array, by the HDF5 File Format
 * Specification 3.0. h5wasm is not used for writing: it cannot make the enumeration that h5py reads as `bool`, and
 * it cannot fill an array part by part.
 */
import type { Column } from './column.js';

/** Text is UTF-8, padded with zeros to a fixed width. */
export type Hdf5Type = 'int32' | 'float64' | 'bool' | { readonly width: number };

/** The array `/group/name`. */
export interface Hdf5Array {
  readonly group: string;
  readonly name: string;
  readonly type: Hdf5Type;
  readonly length: number;
  /** These go on the group. */
  readonly attributes: Readonly<Record<string, string>>;
}

const SUPERBLOCK_BYTES = 96;
const NO_ADDRESS = Buffer.alloc(8, 0xff);
const MESSAGE = { space: 1, linkInfo: 2, type: 3, fill: 5, link: 6, layout: 8, groupInfo: 10, attribute: 12 };

const bytes = (...values: number[]): Buffer => Buffer.from(values);
const join = (...parts: Buffer[]): Buffer => Buffer.concat(parts);
const roundUp = (size: number): number => 8 * Math.ceil(size / 8);
const padded = (part: Buffer): Buffer => Buffer.concat([part], roundUp(part.length));

function integer(size: 2 | 4 | 8, value: number): Buffer {
  const field = Buffer.alloc(size);
  field.writeUIntLE(value, 0, Math.min(size, 6));
  return field;
}

export function widthOf(type: Hdf5Type): number {
  return typeof type === 'object' ? type.width : { int32: 4, float64: 8, bool: 1 }[type];
}

/** The start of the file, and where each array's values go. The last array ends the file. */
export function layOutHdf5(arrays: readonly Hdf5Array[]): { head: Buffer; addresses: number[] } {
  // An address takes eight bytes whatever it is, so a draft gives the sizes.
  const sizes = arrays.map((array) => [groupHeader(array, 0).length, arrayHeader(array, 0).length]);
  let next = SUPERBLOCK_BYTES + header(links(arrays.map(({ group }) => [group, 0]))).length;
  const reserve = (size: number): number => {
    const address = roundUp(next);
    next = address + size;
    return address;
  };
  const headers = sizes.map((pair) => pair.map(reserve));
  const addresses = arrays.map(({ type, length }) => reserve(widthOf(type) * length));
  const head = Buffer.concat([
    superblock(next),
    header(links(arrays.map(({ group }, at) => [group, headers[at][0]]))),
    ...arrays.flatMap((array, at) => [groupHeader(array, headers[at][1]), arrayHeader(array, addresses[at])]),
  ]);
  return { head, addresses };
}

export function hdf5Values(column: Column, type: Hdf5Type): Uint8Array {
  if (column.kind !== 'text') {
    const values = type === 'int32' ? new Int32Array(column.values) : column.values;
    return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  }
  const width = widthOf(type);
  const cells = Buffer.alloc(width * column.values.length);
  column.values.forEach((code, row) => cells.write(column.labels[code], row * width, width));
  return cells;
}

function superblock(end: number): Buffer {
  const versionsAndSizes = bytes(0, 0, 0, 0, 0, 8, 8, 0);
  const treeRanks = join(integer(2, 4), integer(2, 16));
  const root = join(integer(8, 0), integer(8, SUPERBLOCK_BYTES), Buffer.alloc(24));
  const addresses = join(integer(8, 0), NO_ADDRESS, integer(8, end), NO_ADDRESS);
  return join(
    Buffer.from('\x89HDF\r\n\x1a\n', 'latin1'),
    versionsAndSizes,
    treeRanks,
    integer(4, 0),
    addresses,
    root,
  );
}

/** A version 1 object header, which has no checksum and no time of writing. */
function header(messages: readonly Buffer[]): Buffer {
  const body = Buffer.concat(messages);
  return join(bytes(1, 0), integer(2, messages.length), integer(4, 1), integer(8, body.length), body);
}

function message(kind: keyof typeof MESSAGE, ...fields: Buffer[]): Buffer {
  const body = padded(join(...fields));
  return join(integer(2, MESSAGE[kind]), integer(2, body.length), integer(4, 0), body);
}

function links(members: readonly (readonly [name: string, address: number])[]): Buffer[] {
  const utf8WithShortLength = bytes(1, 0x11, 1);
  return [
    message('linkInfo', bytes(0, 0), NO_ADDRESS, NO_ADDRESS),
    message('groupInfo', bytes(0, 0)),
    ...members.map(([name, address]) =>
      message(
        'link',
        utf8WithShortLength,
        integer(2, Buffer.byteLength(name)),
        Buffer.from(name),
        integer(8, address),
      ),
    ),
  ];
}

function groupHeader({ name, attributes }: Hdf5Array, address: number): Buffer {
  const described = Object.entries(attributes).map(([key, text]) => {
    const fields = [Buffer.from(`${key}\0`), datatype({ width: Buffer.byteLength(text) }), integer(8, 1)];
    const lengths = fields.map(({ length }) => integer(2, length));
    return message('attribute', bytes(1, 0), ...lengths, ...fields.map(padded), Buffer.from(text));
  });
  return header([...links([[name, address]]), ...described]);
}

function arrayHeader({ type, length }: Hdf5Array, address: number): Buffer {
  return header([
    message('space', padded(bytes(1, 1)), integer(8, length)),
    message('type', datatype(type)),
    message('fill', bytes(2, 1, 2, 0)),
    message('layout', bytes(3, 1), integer(8, address), integer(8, widthOf(type) * length)),
  ]);
}

function datatype(type: Hdf5Type): Buffer {
  const signed = (size: number): Buffer =>
    join(bytes(0x10, 8, 0, 0), integer(4, size), integer(2, 0), integer(2, 8 * size));
  if (typeof type === 'object') return join(bytes(0x13, 1, 0, 0), integer(4, type.width));
  if (type === 'int32') return signed(4);
  if (type === 'float64') {
    const ieee754 = join(integer(2, 0), integer(2, 64), bytes(52, 11, 0, 52), integer(4, 1023));
    return join(bytes(0x11, 0x20, 63, 0), integer(4, 8), ieee754);
  }
  const names = ['FALSE\0', 'TRUE\0'].map((name) => padded(Buffer.from(name)));
  return join(bytes(0x18, 2, 0, 0), integer(4, 1), signed(1), ...names, bytes(0, 1));
}
