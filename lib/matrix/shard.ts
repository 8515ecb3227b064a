/**
 * One slice of the calibration matrix's columns, in factored form.
 *
 * A record (a column) is a pattern placed in a cell. What a pattern contributes is stored once, however many
 * records share it, and records are stored pattern by pattern so that every pass reads memory in order.
 */
export interface Shard {
  /** Its position among the shards. Sums across shards are taken in this order. */
  readonly index: number;
  readonly rows: ShardRows;
  /** What each pattern contributes to the wide rows. The index is the row. */
  readonly wide: PatternEntries;
  /** What each profile contributes in whichever cell it is placed. The row is `cellStart[cell] + index`. */
  readonly slots: PatternEntries;
  /** For each pattern. Patterns with the same slot entries share a profile. */
  readonly profile: Uint32Array;
  /** Contributions to rows that concern few cells, which are stored for the records there alone. */
  readonly own: RecordEntries;
  /** Pattern p has the records `recordStart[p]` up to `recordStart[p + 1]`. */
  readonly recordStart: Uint32Array;
  /** For each record, its cell. */
  readonly cell: Uint16Array;
  /** For each record, the key of its random numbers. */
  readonly key: Uint32Array;
  /** For each record, its weight before fitting. A record that starts at zero stays there. */
  readonly startWeight: Float64Array;
  /** For each record, the chance that its gate starts open, if that is not the same for all. */
  readonly keepProbability?: Float32Array;
}

/** A shard numbers its rows: first those that all shards share, then its other wide rows, then each cell's. */
export interface ShardRows {
  /** For each row, the position of its target, or `NO_TARGET` where a cell does not use a slot. */
  readonly target: Int32Array;
  readonly shared: number;
  /** Cell c has the rows `cellStart[c]` up to `cellStart[c + 1]`. Those before `cellStart[0]` are wide. */
  readonly cellStart: Uint32Array;
}

export const NO_TARGET = -1;

export type IndexArray = Uint16Array | Uint32Array;

/** The narrowest type that can number these rows. */
export function indexType({ target }: ShardRows): Uint16ArrayConstructor | Uint32ArrayConstructor {
  return target.length <= 2 ** 16 ? Uint16Array : Uint32Array;
}

/** Pattern or profile p has the entries `start[p]` up to `start[p + 1]`, in rising order of index. None is zero. */
export interface PatternEntries {
  readonly start: Uint32Array;
  readonly index: IndexArray;
  readonly value: Float64Array;
}

/** In order of record. Each row is wide or belongs to the record's cell, and has no pattern entries. */
export interface RecordEntries {
  readonly record: Uint32Array;
  readonly row: IndexArray;
  readonly value: Float64Array;
}

export function cellCount({ rows }: Shard): number {
  return rows.cellStart.length - 1;
}

export function patternCount({ recordStart }: Shard): number {
  return recordStart.length - 1;
}

/** How many slot entries a pattern has. */
export function slotEntries({ slots, profile }: Shard, pattern: number): number {
  return slots.start[profile[pattern] + 1] - slots.start[profile[pattern]];
}

/** Visits every non-zero of the expanded matrix. It is for tracing and checking, and too slow for fitting. */
export function forEachEntry(
  shard: Shard,
  visit: (row: number, record: number, value: number) => void,
): void {
  const { wide, slots, profile, own, recordStart, cell } = shard;
  for (let p = 0, o = 0; p < recordStart.length - 1; p++) {
    for (let r = recordStart[p]; r < recordStart[p + 1]; r++) {
      const first = shard.rows.cellStart[cell[r]];
      for (let e = wide.start[p]; e < wide.start[p + 1]; e++) visit(wide.index[e], r, wide.value[e]);
      for (let e = slots.start[profile[p]]; e < slots.start[profile[p] + 1]; e++)
        visit(first + slots.index[e], r, slots.value[e]);
      for (; o < own.record.length && own.record[o] === r; o++) visit(own.row[o], r, own.value[o]);
    }
  }
}
