/** Any matrix as shards: each record is its own pattern, a shard is a slice of columns, and every row is shared. */
import { groupBy } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { keyFor, keyWith } from '../common/random.js';
import type { Shard } from './shard.js';

/** Targets × records, as the coordinates of its entries, in any order. Entries in the same place are added. */
export interface SparseMatrix {
  readonly targets: number;
  readonly records: number;
  readonly target: ArrayLike<number>;
  readonly record: ArrayLike<number>;
  readonly value: ArrayLike<number>;
}

/** The number of slices depends on the matrix alone, so that the number of threads cannot change a result. */
const MOST_SLICES = 8;
const LEAST_SLICE = 10_000;

export function checkMatrix({ targets, records, target, record, value }: SparseMatrix): void {
  if (target.length !== value.length || record.length !== value.length) {
    throw new InputError("the matrix's coordinates and values differ in length");
  }
  const isIndex = (index: number, size: number): boolean =>
    Number.isInteger(index) && index >= 0 && index < size;
  for (let e = 0; e < value.length; e++) {
    const fault =
      !isIndex(target[e], targets) || !isIndex(record[e], records)
        ? 'is outside it'
        : Number.isFinite(value[e])
          ? ''
          : `is ${value[e]}`;
    if (fault)
      throw new InputError(
        `the matrix's entry for target ${target[e]} and record ${record[e]}, counted from 0, ${fault}`,
      );
  }
}

export function plainShards(
  matrix: SparseMatrix,
  startWeight: Float64Array,
  seed: number,
  keepProbability?: Float32Array,
): Shard[] {
  const { targets, records, target, value } = matrix;
  const byRecord = groupBy(matrix.record, records);
  const slices = Math.min(MOST_SLICES, Math.ceil(records / LEAST_SLICE));
  const rows = {
    target: new Int32Array(targets).map((_, row) => row),
    shared: targets,
    cellStart: Uint32Array.of(targets, targets),
  };
  const root = keyFor(seed, 'record');
  return Array.from({ length: slices }, (_, slice): Shard => {
    const [from, to] = [slice, slice + 1].map((edge) => Math.round((edge * records) / slices));
    const start = new Uint32Array(to - from + 1);
    const index = new Uint32Array(byRecord.start[to] - byRecord.start[from]);
    const values = new Float64Array(index.length);
    for (let r = from, end = 0; r < to; r++) {
      const entries = byRecord.members.subarray(byRecord.start[r], byRecord.start[r + 1]);
      if (entries.some((e, i) => i > 0 && target[e] < target[entries[i - 1]]))
        entries.sort((a, b) => target[a] - target[b] || a - b);
      for (let i = 0, sum = 0; i < entries.length; i++) {
        sum += value[entries[i]];
        if (i + 1 < entries.length && target[entries[i + 1]] === target[entries[i]]) continue;
        if (sum !== 0) [index[end], values[end++]] = [target[entries[i]], sum];
        sum = 0;
      }
      start[r - from + 1] = end;
    }
    const none = { index: new Uint32Array(0), value: new Float64Array(0) };
    return {
      index: slice,
      rows,
      wide: {
        start,
        index: index.subarray(0, start[to - from]),
        value: values.subarray(0, start[to - from]),
      },
      slots: { start: Uint32Array.of(0, 0), ...none },
      profile: new Uint32Array(to - from),
      own: { record: none.index, row: none.index, value: none.value },
      recordStart: start.map((_, record) => record),
      cell: new Uint16Array(to - from),
      key: new Uint32Array(to - from).map((_, r) => keyWith(root, from + r)),
      startWeight: startWeight.slice(from, to),
      keepProbability: keepProbability?.slice(from, to),
    };
  });
}
