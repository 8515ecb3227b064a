/** The patterns and records of some households in one state, and their form as an Arrow table. */
import { makeVector, type Vector } from 'apache-arrow';
import type { NumberArray } from '../common/arrays.js';
import { decodeTable, encodeTable, listParts, listVector } from '../tables/bundle.js';
import type { PatternEntries } from './shard.js';

export const CHUNK_FORMAT = { format: 'steelyard-chunk', version: 1 } as const;

/** Each list holds, for pattern p, the items from `start[p]` up to `start[p + 1]`. */
export interface Chunk {
  /** For each pattern: its household's row in the survey, weight there, and key for random numbers. */
  readonly household: Uint32Array;
  readonly surveyWeight: Float64Array;
  readonly householdKey: Uint32Array;
  readonly wide: PatternEntries;
  readonly slots: PatternEntries;
  readonly records: { readonly start: Uint32Array; readonly cell: Uint16Array; readonly clone: Uint16Array };
  /** `record` counts from the pattern's first. */
  readonly own: {
    readonly start: Uint32Array;
    readonly record: Uint16Array;
    readonly row: Uint32Array;
    readonly value: Float64Array;
  };
}

const SCALARS = ['household', 'surveyWeight', 'householdKey'] as const;
const LISTS = {
  wide: ['index', 'value'],
  slots: ['index', 'value'],
  records: ['cell', 'clone'],
  own: ['record', 'row', 'value'],
} as const;

type ListName = keyof typeof LISTS;
type List = { readonly start: Uint32Array } & Readonly<Record<string, NumberArray>>;

const listOf = (chunk: Chunk, name: ListName): List => chunk[name] as unknown as List;

/** Makes a chunk field by field. */
function makeChunk(
  scalar: (name: (typeof SCALARS)[number]) => NumberArray,
  start: (list: ListName) => Uint32Array,
  items: (list: ListName, field: string) => NumberArray,
): Chunk {
  const lists = (Object.keys(LISTS) as ListName[]).map((list) => {
    const fields = LISTS[list].map((field) => [field, items(list, field)] as const);
    return [list, { start: start(list), ...Object.fromEntries(fields) }] as const;
  });
  return {
    ...Object.fromEntries(SCALARS.map((name) => [name, scalar(name)])),
    ...Object.fromEntries(lists),
  } as unknown as Chunk;
}

/** A row for each pattern. */
export function encodeChunk(chunk: Chunk): Uint8Array {
  const columns: Record<string, Vector> = {};
  for (const name of SCALARS) columns[name] = makeVector(chunk[name] as Float64Array);
  for (const name of Object.keys(LISTS) as ListName[]) {
    const list = listOf(chunk, name);
    for (const field of LISTS[name]) columns[`${name}.${field}`] = listVector(list.start, list[field]);
  }
  return encodeTable(CHUNK_FORMAT, columns, null);
}

export function decodeChunk(bytes: Uint8Array, file: string): Chunk {
  const { table } = decodeTable(CHUNK_FORMAT, bytes, file);
  const column = (name: string): Vector => table.getChild(name) as Vector;
  return makeChunk(
    (name) => column(name).toArray() as NumberArray,
    (list) => listParts(column(`${list}.${LISTS[list][0]}`)).start,
    (list, field) => listParts(column(`${list}.${field}`)).values,
  );
}

/** The patterns `from` up to `to`. */
export function sliceChunk(chunk: Chunk, from: number, to: number): Chunk {
  return makeChunk(
    (name) => chunk[name].subarray(from, to),
    (list) => chunk[list].start.slice(from, to + 1).map((offset) => offset - chunk[list].start[from]),
    (list, field) => listOf(chunk, list)[field].subarray(chunk[list].start[from], chunk[list].start[to]),
  );
}
