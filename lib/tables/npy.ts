/** NumPy's .npy arrays and .npz archives of them. Pickled objects are never read. */
import { InputError, messageOf } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';

export interface NpyArray {
  readonly shape: readonly number[];
  /** Whether the first index varies fastest. */
  readonly fortranOrder: boolean;
  /** The numbers, or for a text array its characters' codes. */
  readonly values: ArrayLike<number>;
}

const MAGIC = '\x93NUMPY';
const TYPES = {
  ...{
    f8: Float64Array,
    f4: Float32Array,
    i8: BigInt64Array,
    u8: BigUint64Array,
    i4: Int32Array,
    u4: Uint32Array,
  },
  ...{ i2: Int16Array, u2: Uint16Array, i1: Int8Array, u1: Uint8Array, b1: Uint8Array },
};

export function decodeNpy(bytes: Uint8Array, file: string): NpyArray {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.length < 12 || buffer.toString('latin1', 0, 6) !== MAGIC)
    throw new InputError('this is not a NumPy array', { file });
  const start = buffer[6] === 1 ? 10 + buffer.readUInt16LE(8) : 12 + buffer.readUInt32LE(8);
  const header = buffer.toString('latin1', 8, start);
  const [, order, kind = '', width] = /'descr':\s*'([<>|=])([a-zA-Z])(\d*)'/.exec(header) ?? [];
  const code = { S: 'u1', U: 'u4' }[kind] ?? kind + width;
  if (order === '>' || !Object.hasOwn(TYPES, code)) {
    throw new InputError('the array does not hold plain little-endian numbers; save it as float64', { file });
  }
  const type = TYPES[code as keyof typeof TYPES];
  const shape = (/'shape':\s*\(([^)]*)\)/.exec(header)?.[1].match(/\d+/g) ?? []).map(Number);
  const length = shape.reduce((count, size) => count * size, 'SU'.includes(kind) ? Number(width) : 1);
  const end = start + length * type.BYTES_PER_ELEMENT;
  if (end > bytes.length) throw new InputError('the array is cut short', { file });
  // Copied, since the numbers may not be aligned where they are.
  const values = new type(new Uint8Array(bytes.subarray(start, end)).buffer);
  return {
    shape,
    fortranOrder: /'fortran_order':\s*True/.test(header),
    values: values instanceof BigInt64Array || values instanceof BigUint64Array ? toNumbers(values) : values,
  };
}

function toNumbers(values: BigInt64Array | BigUint64Array): Float64Array {
  const numbers = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) numbers[i] = Number(values[i]);
  return numbers;
}

export async function decodeNpz(bytes: Uint8Array, file: string): Promise<Map<string, NpyArray>> {
  const { unzipSync } = await import('fflate');
  let members: Record<string, Uint8Array>;
  try {
    let unpacked = 0;
    members = unzipSync(bytes, {
      filter({ name, originalSize }) {
        checkLimit('unpackedBytes', (unpacked += originalSize), { file });
        return name.endsWith('.npy');
      },
    });
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError(`this is not a whole .npz archive (${messageOf(cause)})`, { file }, { cause });
  }
  return new Map(
    Object.entries(members).map(([name, member]) => [
      name.slice(0, -4),
      decodeNpy(member, `${file}, ${name}`),
    ]),
  );
}
