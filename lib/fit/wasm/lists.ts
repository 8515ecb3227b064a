/** Entries sorted by row, so that a row's sum stays in a register and four of its entries go at a time. */
import type { IndexArray } from '../../matrix/shard.js';
import type { Arena } from './arena.js';

/** Entries in any order, with no row twice at one place. A place is a position in a tile. */
export interface PlacedEntries {
  readonly row: IndexArray;
  readonly place: Uint32Array;
  readonly value: Float64Array;
}

/** The number of lists and the addresses of their arrays, as the kernels for lists take them. */
export type Lists = readonly number[];

/** Returns a function that copies entries to the arena, with a list for each row that they touch. */
export function listWriter(arena: Arena, rows: number): (entries: PlacedEntries) => Lists {
  const next = new Uint32Array(rows);
  // Entries are stored as shares of their list's largest, so that a matrix in any units fits float32.
  const largest = new Float64Array(rows);
  return ({ row, place, value }) => {
    const touched: number[] = [];
    for (let e = 0; e < row.length; e++) {
      if (next[row[e]]++ === 0) touched.push(row[e]);
      if (Math.abs(value[e]) > largest[row[e]]) largest[row[e]] = Math.abs(value[e]);
    }
    const listRow = arena.copy(Uint32Array.from(touched).sort());
    const listStart = arena.allocate(Uint32Array, touched.length + 1);
    const listUnit = arena.allocate(Float64Array, touched.length);
    listRow.forEach((listed, list) => {
      listUnit[list] = largest[listed];
      listStart[list + 1] = listStart[list] + next[listed];
      next[listed] = listStart[list];
    });
    const offsets = arena.allocate(Uint16Array, row.length);
    const values = arena.allocate(Float32Array, row.length);
    for (let e = 0; e < row.length; e++) {
      const at = next[row[e]]++;
      offsets[at] = 4 * place[e];
      values[at] = value[e] / largest[row[e]];
    }
    for (const listed of touched) next[listed] = largest[listed] = 0;
    return [
      touched.length,
      ...[listRow, listUnit, listStart, offsets, values].map((array) => array.byteOffset),
    ];
  };
}
