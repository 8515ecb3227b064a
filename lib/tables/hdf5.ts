/** Columns from HDF5 files. */
import { resolve } from 'node:path';
import { File, ready, type Dataset, type Group } from 'h5wasm/node';
import { InputError, messageOf, type Place } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { flagColumn, numberColumn, type Column } from './column.js';
import { TextCells } from './text-cells.js';
import { beginsWith } from './magic.js';

const library = await ready;
// Otherwise a failed read only prints a message, and leaves whatever was in memory.
library.activate_throwing_error_handler();
const { H5T_STRING, H5T_ENUM, H5T_INTEGER, H5T_FLOAT } = library.H5T_class_t;

export function isHdf5(file: string): Promise<boolean> {
  return beginsWith(file, '\x89HDF\r\n\x1a\n');
}

/** Opens a file for reading. The library's failures become errors about the file. */
export function withHdf5<T>(file: string, use: (root: Group) => T): T {
  try {
    const root = new File(resolve(file), 'r');
    try {
      return use(root);
    } finally {
      root.close();
    }
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    const trace = messageOf(cause);
    const innermost = [...trace.matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? trace;
    const reason = /filter .* not registered/.test(trace)
      ? 'this file has a compression that cannot be read; save it with gzip or with none'
      : `this HDF5 file is damaged or cut short (${innermost})`;
    throw new InputError(reason, { file }, { cause });
  }
}

/** `exact` asks for whole numbers as text, since a 64-bit id may not fit a float64. */
export function hdf5Column(array: Dataset, exact: boolean, place: Place): Column {
  const { type, size, vlen, total_size: rows, enum_type: enumeration } = array.metadata;
  checkLimit('unpackedBytes', Math.max(size, 8) * rows, place);
  const asText = (textOf: (row: number) => string): Column => {
    const texts = new TextCells(place);
    for (let row = 0; row < rows; row++) texts.add(textOf(row));
    return texts.finish();
  };
  if (type === H5T_STRING.value && !vlen) {
    const cells = storedBytes(array);
    return asText((row) => {
      let end = (row + 1) * size;
      while (end > row * size && cells[end - 1] === 0) end--;
      return cells.toString('utf8', row * size, end);
    });
  }
  const isNumber = type === H5T_INTEGER.value || (type === H5T_FLOAT.value && (size === 4 || size === 8));
  if (!isNumber && type !== H5T_STRING.value && type !== H5T_ENUM.value)
    throw new InputError('this array does not hold integers, 32- or 64-bit floats, flags or text', place);

  const values = array.value as ArrayLike<number | bigint | string>;
  if (enumeration) {
    const { members, nmembers } = enumeration;
    if (nmembers === 2 && members.FALSE === 0 && members.TRUE === 1)
      return flagColumn(new Uint8Array(values as Int8Array).map((value) => Number(value !== 0)));
    const names = new Map(Object.entries(members).map(([name, code]) => [code, name]));
    return asText((row) => names.get(Number(values[row])) ?? '');
  }
  if (!isNumber || (exact && type === H5T_INTEGER.value)) return asText((row) => String(values[row]));
  return numberColumn(
    typeof values[0] === 'bigint'
      ? Float64Array.from(values, Number)
      : new Float64Array(values as Float64Array),
  );
}

/** The library would decode NumPy's byte strings as Latin-1, and slowly. */
function storedBytes({ file_id: file, path, metadata }: Dataset): Buffer {
  const length = metadata.size * metadata.total_size;
  const pointer = library._malloc(length);
  if (pointer === 0) throw new RangeError(`${path} does not fit in memory`);
  try {
    library.get_dataset_data(file, path, null, null, null, BigInt(pointer));
    return Buffer.from(library.HEAPU8.subarray(pointer, pointer + length));
  } finally {
    library._free(pointer);
  }
}
