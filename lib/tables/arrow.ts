/** Columns to and from Arrow's IPC formats. */
import * as arrow from 'apache-arrow';
import { decodeArrow, toColumn } from './arrow-decode.js';
import { rowsIn, type Column, type Columns } from './column.js';
import type { Encoder, IsInteger } from './encoder.js';
import { checkNames, columnName, type ReadOptions, type Table } from './table.js';
import { typedTable } from './typed-table.js';

type Metadata = ReadonlyMap<string, string> | Readonly<Record<string, string>>;

/** The file form, as one batch: float64, bool, and text as a dictionary. The same columns give the same bytes. */
export function columnsToArrow(columns: Columns, metadata: Metadata = {}): Uint8Array {
  return arrow.tableToIPC(new arrow.Table(toBatch(columns, toData, metadata)), 'file');
}

/** The file form, with a batch for each part. Text is plain, because a file's dictionary cannot change. */
export function arrowEncoder(isInteger: IsInteger): Encoder {
  const pieces: Uint8Array[] = [];
  const sink = new (class extends arrow.AsyncByteQueue {
    override write(piece: Uint8Array): void {
      pieces.push(piece);
    }
  })();
  const writer = new arrow.RecordBatchFileWriter().reset(sink);
  const convert: Convert = (column, id, name) => {
    if (column.kind === 'text')
      return utf8Vector(Array.from(column.values, (code) => column.labels[code])).data[0];
    if (!isInteger(name)) return toData(column, id);
    return arrow.makeData({ type: new arrow.Int32(), data: new Int32Array(column.values) });
  };
  return {
    add: (part) => (writer.write(toBatch(part, convert)), pieces.splice(0)),
    end: () => (writer.finish(), pieces.splice(0)),
  };
}

type Convert = (column: Column, id: number, name: string) => arrow.Data;

function toBatch(columns: Columns, convert: Convert, metadata: Metadata = {}): arrow.RecordBatch {
  const length = rowsIn(columns);
  const buffers = new Set<ArrayBufferLike>();
  const children = [...columns].map(([name, column], id) => {
    // The library's writer merges neighbouring views of one buffer, which would corrupt the file.
    const shared = buffers.has(column.values.buffer);
    buffers.add(column.values.buffer);
    return convert(shared ? ({ ...column, values: column.values.slice() } as Column) : column, id, name);
  });
  const fields = [...columns.keys()].map((name, at) => new arrow.Field(name, children[at].type, true));
  const entries = metadata instanceof Map ? metadata : new Map(Object.entries(metadata));
  const schema = new arrow.Schema(fields, entries as Map<string, string>);
  const data = arrow.makeData({ type: new arrow.Struct(fields), length, nullCount: 0, children });
  return new arrow.RecordBatch(schema, data);
}

/** The columns as stored, under their exact names. A null is NaN or empty text. */
export function arrowToColumns(bytes: Uint8Array, file: string): Columns {
  return readArrow(bytes, file).columns;
}

/** The same, with the schema's metadata. */
export function readArrow(
  bytes: Uint8Array,
  file: string,
): { columns: Columns; metadata: ReadonlyMap<string, string> } {
  return decodeArrow(bytes, file, (vectors, metadata) => {
    checkNames(
      vectors.map(([name]) => name),
      [],
      { file },
    );
    const columns = new Map(vectors.map(([name, vector]) => [name, toColumn(vector, false, file, name)]));
    return { columns, metadata };
  });
}

export function arrowToTable(bytes: Uint8Array, file: string, options: ReadOptions): Table {
  const source = decodeArrow(bytes, file, (vectors) =>
    vectors.map(([heading, vector]) => ({
      heading,
      column: toColumn(vector, options.text?.(columnName(heading)) ?? false, file, heading),
      isNull: (row: number) => vector.get(row) === null,
    })),
  );
  return typedTable(file, source, options);
}

function toData(column: Column, id: number): arrow.Data {
  const { length } = column.values;
  if (column.kind === 'number')
    return arrow.makeData({ type: new arrow.Float64(), length, data: column.values });
  if (column.kind === 'flag') {
    const data = new Uint8Array(Math.ceil(length / 8));
    for (let row = 0; row < length; row++) data[row >> 3] |= column.values[row] << (row & 7);
    return arrow.makeData({ type: new arrow.Bool(), length, data });
  }
  // Left to itself, the library numbers dictionaries by how many the process has made.
  const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32(), id);
  const data = new Int32Array(column.values.buffer, column.values.byteOffset, length);
  return arrow.makeData({ type, length, data, dictionary: utf8Vector(column.labels) });
}

function utf8Vector(texts: readonly string[]): arrow.Vector<arrow.Utf8> {
  const valueOffsets = new Int32Array(texts.length + 1);
  texts.forEach((text, at) => (valueOffsets[at + 1] = valueOffsets[at] + Buffer.byteLength(text)));
  const data = Buffer.alloc(valueOffsets[texts.length]);
  texts.forEach((text, at) => data.write(text, valueOffsets[at]));
  return arrow.makeVector(
    arrow.makeData({ type: new arrow.Utf8(), length: texts.length, valueOffsets, data }),
  );
}
