/** A tile's entries sorted by row, so that a row's sum stays in a register and four entries go at a time. */
import type { IndexArray } from '../../matrix/shard.js';
import type { Arena } from './arena.js';

/** Entries in any order, with no row twice at one place. A place is a position among `places` numbers. */
export interface PlacedEntries {
  readonly places: number;
  readonly row: IndexArray;
  readonly place: Uint32Array;
  readonly value: Float64Array;
}

/** A row with entries at this share of the places is quicker with its zeros written in, and no larger by much. */
const DENSE = 1 / 3;

/** Copies entries to the arena, with a list for each row that they touch. */
export class ListWriter {
  /** For each row: its entries, the largest of them, and its list. */
  private readonly count: Uint32Array;
  private readonly largest: Float64Array;
  private readonly listOf: Uint32Array;

  constructor(
    private readonly arena: Arena,
    rows: number,
  ) {
    this.count = new Uint32Array(rows);
    this.largest = new Float64Array(rows);
    this.listOf = new Uint32Array(rows);
  }

  /** Returns the address of the `Lists` that assembly/lists.ts takes. */
  write(entries: PlacedEntries): number {
    const { arena, count, largest, listOf } = this;
    const touched = this.tally(entries);
    const isDense = (row: number): boolean => count[row] >= DENSE * entries.places;
    const sparse = touched.filter((row) => !isDense(row));
    const row = arena.copy(Uint32Array.from([...sparse, ...touched.filter(isDense)]));
    // Entries are stored as shares of their list's largest, so that a matrix in any units fits float32.
    const unit = arena.allocate(Float64Array, row.length);
    const start = arena.allocate(Uint32Array, row.length + 1);
    const denseLength = 4 * Math.ceil(entries.places / 4);
    row.forEach((listed, list) => {
      start[list + 1] = start[list] + (list < sparse.length ? count[listed] : denseLength);
      [unit[list], listOf[listed]] = [largest[listed], list];
      count[listed] = largest[listed] = 0;
    });
    const offset = arena.allocate(Uint16Array, start[sparse.length]);
    const value = arena.allocate(Float32Array, start[row.length]);
    const next = start.slice();
    for (let e = 0; e < entries.row.length; e++) {
      const list = listOf[entries.row[e]];
      const at = list < sparse.length ? next[list]++ : start[list] + entries.place[e];
      if (list < sparse.length) offset[at] = 4 * entries.place[e];
      value[at] = entries.value[e] / unit[list];
    }
    const addresses = [row, unit, start, offset, value].map((array) => array.byteOffset);
    return arena.copy(Uint32Array.of(sparse.length, row.length, ...addresses)).byteOffset;
  }

  private tally({ row, value }: PlacedEntries): number[] {
    const { count, largest } = this;
    const touched: number[] = [];
    for (let e = 0; e < row.length; e++) {
      if (count[row[e]]++ === 0) touched.push(row[e]);
      if (Math.abs(value[e]) > largest[row[e]]) largest[row[e]] = Math.abs(value[e]);
    }
    return touched;
  }
}
