/** Columns to and from Arrow's IPC formats. */
import * as arrow from 'apache-arrow';
import { InputError, messageOf } from '../common/errors.js';
import { flagColumn, numberColumn, rowsIn, type Column, type Columns, type TextColumn } from './column.js';
import { TextCells } from './infer.js';
import { checkNames, columnName, type ReadOptions, type Table } from './table.js';
import { typedTable } from './typed-table.js';

const { DataType } = arrow;

type Metadata = ReadonlyMap<string, string> | Readonly<Record<string, string>>;

/** The file form, as one batch: float64, bool, and text as a dictionary. The same columns give the same bytes. */
export function columnsToArrow(columns: Columns, metadata: Metadata = {}): Uint8Array {
  const length = rowsIn(columns);
  const buffers = new Set<ArrayBufferLike>();
  const children = [...columns.values()].map((column, id) => {
    // The library's writer merges neighbouring views of one buffer, which would corrupt the file.
    const shared = buffers.has(column.values.buffer);
    buffers.add(column.values.buffer);
    return toData(shared ? ({ ...column, values: column.values.slice() } as Column) : column, id);
  });
  const fields = [...columns.keys()].map((name, at) => new arrow.Field(name, children[at].type, true));
  const entries = metadata instanceof Map ? metadata : new Map(Object.entries(metadata));
  const schema = new arrow.Schema(fields, entries as Map<string, string>);
  const data = arrow.makeData({ type: new arrow.Struct(fields), length, nullCount: 0, children });
  return arrow.tableToIPC(new arrow.Table(new arrow.RecordBatch(schema, data)), 'file');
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
  return decode(bytes, file, (vectors, metadata) => {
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
  const source = decode(bytes, file, (vectors) =>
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

/** The library decodes lazily and trusts its input, so whatever goes wrong in `use` is the file's fault too. */
function decode<T>(
  bytes: Uint8Array,
  file: string,
  use: (vectors: (readonly [string, arrow.Vector])[], metadata: Map<string, string>) => T,
): T {
  try {
    const table = arrow.tableFromIPC(bytes);
    const { fields, metadata } = table.schema;
    if (fields.length === 0) throw new Error('it has no columns');
    return use(
      fields.map(({ name }, at) => [name, table.getChildAt(at) as arrow.Vector]),
      metadata,
    );
  } catch (error) {
    if (error instanceof InputError) throw error;
    const reason = `this is not an Arrow file, or it is damaged or cut short (${messageOf(error)})`;
    throw new InputError(reason, { file }, { cause: error });
  }
}

/** `exact` asks for whole numbers as text, since an int64 id may not fit a float64. */
function toColumn(vector: arrow.Vector, exact: boolean, file: string, name: string): Column {
  const stored = vector.type as arrow.DataType;
  const type = DataType.isDictionary(stored) ? (stored.dictionary as arrow.DataType) : stored;
  const cells = vector as Iterable<string | number | bigint | boolean | null>;
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type) || (exact && DataType.isInt(type))) {
    const coded = stored === type ? undefined : sharedDictionary(vector);
    if (coded) return coded;
    const texts = new TextCells({ file, column: name });
    for (const cell of cells) texts.add(cell === null ? '' : String(cell));
    return texts.finish();
  }
  if (!(DataType.isInt(type) || DataType.isFloat(type) || DataType.isBool(type) || DataType.isNull(type))) {
    throw new InputError(`the Arrow type ${String(type)} is not a number, a flag or text`, {
      file,
      column: name,
    });
  }
  const values = new Float64Array(vector.length);
  let row = 0;
  if (vector.nullCount === 0 && DataType.isFloat(stored) && stored.precision !== arrow.Precision.HALF) {
    for (const data of vector.data) {
      values.set(whole(data), row);
      row += data.length;
    }
  } else {
    for (const cell of cells) values[row++] = cell === null ? NaN : Number(cell);
  }
  return DataType.isBool(type) && !values.includes(NaN)
    ? flagColumn(new Uint8Array(values))
    : numberColumn(values);
}

/** Keeps the stored codes, where one dictionary of distinct labels serves the whole column. */
function sharedDictionary(vector: arrow.Vector): TextColumn | undefined {
  const [data, ...others] = vector.data;
  if (others.length > 0 || !data?.dictionary || data.nullCount > 0) return undefined;
  if (data.values instanceof BigInt64Array || data.values instanceof BigUint64Array) return undefined;
  const labels = Array.from(data.dictionary as Iterable<string | number | bigint | null>, (label) =>
    String(label ?? ''),
  );
  if (new Set(labels).size < labels.length) return undefined;
  const values = new Uint32Array(whole(data));
  if (values.some((code) => code >= labels.length)) throw new Error('a code is outside its dictionary');
  return { kind: 'text', values, labels };
}

function whole(data: arrow.Data): Float64Array | Int32Array {
  const values = data.values as Float64Array | Int32Array;
  if (values.length < data.length) throw new Error('a column is shorter than its batch');
  return values.subarray(0, data.length);
}
