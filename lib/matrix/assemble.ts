import { concatenate, groupBy, spanOf, total, type Allocate } from '../common/arrays.js';
import { keyWith } from '../common/random.js';
import type { Chunk } from './chunk.js';
import { findProfiles } from './profiles.js';
import {
  cellCount,
  indexType,
  type IndexArray,
  type PatternEntries,
  type Shard,
  type ShardRows,
} from './shard.js';

/** Which household and clone each record of a shard is. The fit has no need to know. */
export interface Origins {
  /** For each pattern, its household's row in the survey. */
  readonly household: Uint32Array;
  /** For each record. */
  readonly clone: Uint16Array;
}

/**
 * Joins a state's chunks, which are in order of batch. Each record starts at its survey weight. The arrays are
 * written once, where `allocate` puts them, since copies on the way would set the fit's peak memory.
 */
export function assembleShard(
  index: number,
  rows: ShardRows,
  chunks: readonly Chunk[],
  allocate: Allocate = (type, length) =>
    new type(new ArrayBuffer(length * type.BYTES_PER_ELEMENT), 0, length),
): { shard: Shard; origins: Origins } {
  const places = placesByShape(chunks);
  const patterns = total(places.map(({ length }) => length));
  const startsOf = (list: 'wide' | 'records' | 'own', starts: Uint32Array): Uint32Array => {
    chunks.forEach(({ [list]: { start } }, c) => {
      for (let p = 0; p < places[c].length; p++) starts[places[c][p] + 1] = start[p + 1] - start[p];
    });
    for (let p = 0; p < patterns; p++) starts[p + 1] += starts[p];
    return starts;
  };
  const indices = (length: number): IndexArray => allocate<IndexArray>(indexType(rows), length);
  const entriesFrom = (start: Uint32Array): PatternEntries => {
    const count = start[start.length - 1];
    return { start, index: indices(count), value: allocate(Float64Array, count) };
  };
  const profiles = findProfiles(chunks.map(({ slots }) => slots));
  const slotStart = allocate(Uint32Array, profiles.examples.length + 1);
  profiles.examples.forEach(({ entries: { start }, pattern }, p) => {
    slotStart[p + 1] = slotStart[p] + start[pattern + 1] - start[pattern];
  });
  const recordStart = startsOf('records', allocate(Uint32Array, patterns + 1));
  const ownStart = startsOf('own', new Uint32Array(patterns + 1));
  const [records, owned] = [recordStart[patterns], ownStart[patterns]];
  const shard = {
    ...{ index, rows, recordStart },
    wide: entriesFrom(startsOf('wide', allocate(Uint32Array, patterns + 1))),
    slots: entriesFrom(slotStart),
    profile: allocate(Uint32Array, patterns),
    own: {
      record: allocate(Uint32Array, owned),
      row: indices(owned),
      value: allocate(Float64Array, owned),
    },
    cell: allocate(Uint16Array, records),
    key: allocate(Uint32Array, records),
    startWeight: allocate(Float64Array, records),
  };
  const origins = { household: allocate(Uint32Array, patterns), clone: allocate(Uint16Array, records) };
  profiles.examples.forEach(({ entries, pattern }, p) => copyEntries(entries, pattern, shard.slots, p));
  chunks.forEach((chunk, c) => {
    places[c].forEach((place, p) => {
      copyEntries(chunk.wide, p, shard.wide, place);
      shard.profile[place] = profiles.of[c][p];
    });
    moveRecords(chunk, places[c], shard, origins, ownStart);
  });
  return { shard, origins };
}

const LONGEST_TOLD_APART = 63;

/**
 * Where each chunk's patterns go. Those whose lists are equally long go side by side, so that a processor can
 * predict the kernels' loops.
 */
function placesByShape(chunks: readonly Chunk[]): Uint32Array[] {
  const lists = (['records', 'slots', 'wide'] as const).map((list) =>
    concatenate(chunks.map((chunk) => lengthsOf(chunk[list].start))),
  );
  const shape = new Uint32Array(lists[0].length);
  let shapes = 1;
  for (const lengths of lists) {
    const kinds = spanOf(lengths);
    for (let p = 0; p < shape.length; p++) shape[p] = shape[p] * kinds + lengths[p];
    shapes *= kinds;
  }
  const { members } = groupBy(shape, shapes);
  const places = new Uint32Array(members.length);
  for (let place = 0; place < members.length; place++) places[members[place]] = place;
  let first = 0;
  return chunks.map(({ household }) => places.subarray(first, (first += household.length)));
}

function lengthsOf(start: Uint32Array): Uint8Array {
  const lengths = new Uint8Array(start.length - 1);
  for (let p = 0; p < lengths.length; p++) lengths[p] = Math.min(start[p + 1] - start[p], LONGEST_TOLD_APART);
  return lengths;
}

function copyEntries(
  { start, index, value }: PatternEntries,
  p: number,
  to: PatternEntries,
  place: number,
): void {
  for (let e = start[p], moved = to.start[place]; e < start[p + 1]; e++, moved++) {
    to.index[moved] = index[e];
    to.value[moved] = value[e];
  }
}

function moveRecords(
  { household, householdKey, surveyWeight, records, own }: Chunk,
  places: Uint32Array,
  shard: Shard,
  origins: Origins,
  ownStart: Uint32Array,
): void {
  const longest = spanOf(records.start.map((start, p) => (records.start[p + 1] ?? start) - start));
  const [order, firstOwn] = [new Int32Array(longest), new Uint32Array(longest)];
  for (let p = 0; p < places.length; p++) {
    const [from, count] = [records.start[p], records.start[p + 1] - records.start[p]];
    origins.household[places[p]] = household[p];
    orderRecords(order, records.cell, from, count, cellCount(shard));
    for (let i = 0, e = own.start[p]; i <= count; i++) {
      while (e < own.start[p + 1] && own.record[e] < i) e++;
      firstOwn[i] = e;
    }
    for (let i = 0, r = shard.recordStart[places[p]], moved = ownStart[places[p]]; i < count; i++, r++) {
      const source = from + order[i];
      shard.cell[r] = records.cell[source];
      shard.key[r] = keyWith(householdKey[p], records.clone[source]);
      shard.startWeight[r] = surveyWeight[p];
      origins.clone[r] = records.clone[source];
      for (let e = firstOwn[order[i]]; e < firstOwn[order[i] + 1]; e++, moved++) {
        shard.own.record[moved] = r;
        shard.own.row[moved] = own.row[e];
        shard.own.value[moved] = own.value[e];
      }
    }
  }
}

/** A pattern that is once in every cell goes in order of cell, which an epoch takes whole. Others stay as they are. */
function orderRecords(
  order: Int32Array,
  cell: Uint16Array,
  from: number,
  count: number,
  cells: number,
): void {
  let full = count === cells;
  if (full) {
    for (let i = 0; i < count; i++) order[i] = -1;
    for (let i = 0; i < count; i++) order[cell[from + i]] = i;
    for (let i = 0; i < count; i++) full &&= order[i] >= 0;
  }
  if (!full) for (let i = 0; i < count; i++) order[i] = i;
}

/** The survey row of each of the given records, which are in rising order. */
export function householdsOfRecords(
  { recordStart }: Shard,
  { household }: Origins,
  records: Uint32Array,
): Uint32Array {
  let p = 0;
  return records.map((record) => {
    while (record >= recordStart[p + 1]) p++;
    return household[p];
  });
}
