/** Named typed arrays of any lengths, as a versioned Arrow IPC file of one row with a list in each column. */
import { crc32 } from 'node:zlib';
import { Field, List, makeData, makeVector, Table, tableFromIPC, tableToIPC, Vector } from 'apache-arrow';
import { z } from 'zod';
import type { NumberArray } from '../common/arrays.js';
import { InputError, messageOf } from '../common/errors.js';
import { checkFormat, type StoredFormat } from '../common/stored.js';
import { withBoundedLists } from './arrow-decode.js';

export interface Bundle {
  readonly arrays: Readonly<Record<string, NumberArray>>;
  /** Anything that JSON can hold. */
  readonly details: unknown;
}

/** An Arrow list column over `values`. Row i has those from `start[i]` up to `start[i + 1]`. */
export function listVector(start: Uint32Array, values: NumberArray): Vector {
  const child = makeVector(values as Float64Array).data[0];
  const type = new List(new Field('item', child.type, false));
  // A copy, because the library's writer merges neighbouring views of one buffer.
  const valueOffsets = new Int32Array(start);
  return new Vector([makeData({ type, length: start.length - 1, nullCount: 0, valueOffsets, child })]);
}

/** The reverse of `listVector`, as views. */
export function listParts(vector: Vector): { start: Uint32Array; values: NumberArray } {
  const { children, length } = vector.data[0];
  const offsets = vector.data[0].valueOffsets as Int32Array;
  const start =
    length > 0 ? new Uint32Array(offsets.buffer, offsets.byteOffset, length + 1) : new Uint32Array(1);
  return { start, values: (children[0].values as NumberArray).subarray(0, start[length]) };
}

export function encodeTable(
  stored: StoredFormat,
  columns: Record<string, Vector>,
  details: unknown,
): Uint8Array {
  const table = new Table(columns);
  table.schema.metadata.set('steelyard', JSON.stringify({ ...stored, details }));
  return tableToIPC(table, 'file');
}

const header = z.object({ format: z.string(), version: z.number(), details: z.unknown() });

export function decodeTable(
  stored: StoredFormat,
  bytes: Uint8Array,
  file: string,
): { table: Table; details: unknown } {
  let table: Table;
  let found: z.output<typeof header>;
  try {
    table = withBoundedLists(() => tableFromIPC(bytes));
    found = header.parse(JSON.parse(table.schema.metadata.get('steelyard') ?? ''));
  } catch (cause) {
    throw new InputError(
      `it is damaged, or not a ${stored.format} (${messageOf(cause)})`,
      { file },
      { cause },
    );
  }
  checkFormat(stored, found, file);
  return { table, details: found.details };
}

export function encodeBundle(stored: StoredFormat, { arrays, details }: Bundle): Uint8Array {
  const columns = Object.entries(arrays).map(
    ([name, values]) => [name, listVector(Uint32Array.of(0, values.length), values)] as const,
  );
  return encodeTable(stored, Object.fromEntries(columns), { details, crc32: checksum(arrays) });
}

export function decodeBundle(stored: StoredFormat, bytes: Uint8Array, file: string): Bundle {
  const { table, details } = decodeTable(stored, bytes, file);
  const written = details as { details: unknown; crc32: number };
  const arrays = Object.fromEntries(
    table.schema.fields.map(({ name }) => [name, listParts(table.getChild(name) as Vector).values]),
  );
  if (checksum(arrays) !== written.crc32)
    throw new InputError('it is damaged: its contents do not match their checksum', { file });
  return { arrays, details: written.details };
}

function checksum(arrays: Bundle['arrays']): number {
  // Node takes an empty array for a request to start again.
  return Object.entries(arrays).reduce(
    (sum, [name, values]) => (values.length > 0 ? crc32(values, crc32(name, sum)) : sum),
    0,
  );
}
