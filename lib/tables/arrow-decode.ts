/** Arrow files as other programs write them: any batches, codec and simple type. */
import * as arrow from 'apache-arrow';
import { VectorLoader } from 'apache-arrow/visitor/vectorloader';
import { ByteBuffer } from 'flatbuffers';
import { InputError, messageOf } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { registerCodecs } from './arrow-codecs.js';
import { flagColumn, numberColumn, type Column, type TextColumn } from './column.js';
import { areDistinct, TextCells } from './text-cells.js';

const { DataType } = arrow;

const FILE_MAGIC = 'ARROW1';
const END_OF_STREAM = '\xff\xff\xff\xff\0\0\0\0';

type Cell = string | number | bigint | boolean | null;

/** The library decodes lazily and trusts its input, so whatever goes wrong in `use` is the file's fault too. */
export function decodeArrow<T>(
  bytes: Uint8Array,
  file: string,
  use: (vectors: (readonly [string, arrow.Vector])[], metadata: Map<string, string>) => T,
): T {
  try {
    registerCodecs(file);
    const table = withBoundedLists(() => readBatches(bytes));
    const { fields, metadata } = table.schema;
    checkLimit('columns', fields.length, { file });
    // A column of nulls takes no bytes, however long it claims to be.
    checkLimit('unpackedBytes', table.numRows * fields.length, { file });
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

function readBatches(bytes: Uint8Array): arrow.Table {
  const isFile = String.fromCharCode(...bytes.subarray(0, 6)) === FILE_MAGIC;
  // A stream that was cut between two batches would otherwise pass for a shorter one.
  if (!String.fromCharCode(...bytes.subarray(-8)).endsWith(isFile ? FILE_MAGIC : END_OF_STREAM)) {
    throw new Error('its end mark is missing');
  }
  const reader = arrow.RecordBatchReader.from(bytes).open();
  const { schema } = reader;
  if (!reader.isFile()) return new arrow.Table(schema, reader.readAll());
  // By number, because iterating never ends if the footer points at something other than a batch.
  const batches: arrow.RecordBatch[] = [];
  for (let at = 0; at < reader.numRecordBatches; at++) {
    const batch = reader.readRecordBatch(at);
    if (!batch) throw new Error(`batch ${at + 1} is missing`);
    batches.push(batch);
  }
  return new arrow.Table(schema, batches);
}

interface Loader {
  readonly buffers: readonly unknown[];
  readVariadicBuffers(this: Loader, count: number): Uint8Array[];
}

/**
 * The library believes any list length in a file's metadata, so one damaged byte can make it fill the heap
 * and abort the process. It has no hook for a check, so its parser is wrapped for this synchronous call.
 */
export function withBoundedLists<T>(read: () => T): T {
  const { prototype } = ByteBuffer;
  const lengthAt = prototype.__vector_len;
  prototype.__vector_len = function (offset) {
    const length = lengthAt.call(this, offset);
    if (length < 0 || length > this.capacity()) throw new Error('a list is longer than its message');
    return length;
  };
  const loader = VectorLoader.prototype as unknown as Loader;
  const readBuffers = loader.readVariadicBuffers;
  loader.readVariadicBuffers = function (count) {
    if (count > this.buffers.length) throw new Error('a column has more buffers than its batch');
    return readBuffers.call(this, count);
  };
  try {
    return read();
  } finally {
    loader.readVariadicBuffers = readBuffers;
    prototype.__vector_len = lengthAt;
  }
}

/** `exact` asks for whole numbers as text, since a 64-bit id may not fit a float64. */
export function toColumn(vector: arrow.Vector, exact: boolean, file: string, name: string): Column {
  const stored = vector.type as arrow.DataType;
  const type = DataType.isDictionary(stored) ? (stored.dictionary as arrow.DataType) : stored;
  const cells = vector as Iterable<Cell>;
  const asText = (show: (cell: Cell) => string): TextColumn => {
    const texts = new TextCells({ file, column: name });
    for (const cell of cells) texts.add(cell === null ? '' : show(cell));
    return texts.finish();
  };
  const asNumbers = (read: (cell: Cell) => number): Float64Array => {
    const values = new Float64Array(vector.length);
    let row = 0;
    for (const cell of cells) values[row++] = cell === null ? NaN : read(cell);
    return values;
  };
  vector.data.forEach(checkBuffers);

  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isUtf8View(type)) {
    return storedCodes(vector) ?? asText(String);
  }
  if (DataType.isDate(type) || DataType.isTimestamp(type)) {
    return asText((cell) => new Date(Number(cell)).toISOString().replace('T00:00:00.000Z', ''));
  }
  if (exact && (DataType.isInt(type) || (DataType.isDecimal(type) && type.scale === 0)))
    return asText(String);
  if (DataType.isDecimal(type)) return numberColumn(asNumbers((cell) => Number(`${cell}e${-type.scale}`)));
  if (DataType.isBool(type)) {
    const values = asNumbers(Number);
    return values.includes(NaN) ? numberColumn(values) : flagColumn(new Uint8Array(values));
  }
  if (DataType.isInt(type) || DataType.isFloat(type) || DataType.isNull(type)) {
    return numberColumn(storedFloats(vector) ?? asNumbers(Number));
  }
  throw new InputError(`the Arrow type ${String(type)} is not a number, a flag or text`, {
    file,
    column: name,
  });
}

/** The library reads past the end of a buffer as `undefined`, or as false. */
function checkBuffers(data: arrow.Data): void {
  const type = data.type as arrow.DataType;
  data.dictionary?.data.forEach(checkBuffers);
  if (data.length === 0 || DataType.isNull(type) || data.children.length > 0) return;
  const offsets = data.valueOffsets as Int32Array | BigInt64Array | undefined;
  const needed = DataType.isBool(type) ? data.length / 8 : Number(offsets?.[data.length] ?? data.length);
  if (
    ((data.values as ArrayLike<unknown> | undefined)?.length ?? 0) < needed ||
    (offsets && offsets.length <= data.length)
  ) {
    throw new Error('a column is shorter than its batch');
  }
}

function storedFloats(vector: arrow.Vector): Float64Array | undefined {
  const type = vector.type as arrow.DataType;
  if (vector.nullCount > 0 || !DataType.isFloat(type) || type.precision === arrow.Precision.HALF)
    return undefined;
  const values = new Float64Array(vector.length);
  let row = 0;
  for (const data of vector.data) {
    if (data.length > 0)
      values.set((data.values as Float64Array | Float32Array).subarray(0, data.length), row);
    row += data.length;
  }
  return values;
}

/** Keeps the stored codes, where one dictionary of distinct labels serves the whole column. */
function storedCodes(vector: arrow.Vector): TextColumn | undefined {
  const [data, ...others] = vector.data;
  if (others.length > 0 || !data?.dictionary || data.nullCount > 0) return undefined;
  if (!(data.values instanceof Int32Array)) return undefined;
  const labels = labelsOf(data.dictionary);
  if (!areDistinct(labels)) return undefined;
  const values = new Uint32Array(data.values.subarray(0, data.length));
  if (values.some((code) => code >= labels.length)) throw new Error('a code is outside its dictionary');
  return { kind: 'text', values, labels };
}

function labelsOf(dictionary: arrow.Vector): string[] {
  const [data, ...others] = dictionary.data;
  if (others.length > 0 || data.length === 0 || data.nullCount > 0 || !DataType.isUtf8(data.type)) {
    return Array.from(dictionary as Iterable<Cell>, (label) => String(label ?? ''));
  }
  // Several times faster than the library's iterator.
  const [bytes, offsets] = [data.values as Uint8Array, data.valueOffsets as Int32Array];
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: data.length }, (_, at) => text.toString('utf8', offsets[at], offsets[at + 1]));
}
