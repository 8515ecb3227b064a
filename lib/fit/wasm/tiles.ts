/**
 * A shard laid out again for an epoch's two float32 products.
 *
 * A tile is some consecutive records, few enough that all its numbers stay in a core's cache. A run is the records
 * of one pattern in one tile. Wide entries are listed by run, and own entries by record. Slot entries go through
 * `Lines`, or are listed by record if there are none.
 */
import { concatenate, Growing } from '../../common/arrays.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import type { Arena } from './arena.js';
import { Lines } from './lines.js';
import { ListWriter, type PlacedEntries } from './lists.js';

/** Longer tiles stream better from memory. An offset in bytes must fit 16 bits. */
export const TILE_RECORDS = 16_384;

/** Marks the line of a run that has each cell once and in order, and so can be added to it whole. */
const FULL = 1;

export interface Tile {
  /** Its first record, and how many it has. */
  readonly from: number;
  readonly count: number;
  readonly runs: number;
  /** The addresses of the runs' ends, their lines and the records' cells. */
  readonly runEnd: number;
  readonly runLine: number;
  readonly cell: number;
  /** The addresses of its lists. */
  readonly byRun: number;
  readonly byRecord: number;
}

type Range = readonly [from: number, to: number];

export class Tiles {
  readonly all: Tile[] = [];
  /** For one tile's records: the weights that `accumulate` takes, or the result of `project`. */
  readonly byRecord: Float32Array;
  private readonly totals: Float64Array;
  private readonly factors: Float64Array;
  private readonly lines?: Lines;
  /** Without lines, every run has one line whose sums are not read and whose factors are zero. */
  private readonly byCell: Pick<Lines, 'sums' | 'factors'>;
  private readonly addresses: Record<
    'byRecord' | 'byRun' | 'totals' | 'factors' | 'lineSums' | 'lineFactors',
    number
  >;

  constructor(
    private readonly arena: Arena,
    shard: Shard,
  ) {
    const { recordStart, cell, own } = shard;
    const rows = shard.rows.target.length;
    const floats = (length: number): Float32Array => arena.allocate(Float32Array, length);
    this.byRecord = floats(Math.min(cell.length, TILE_RECORDS));
    const byRun = floats(Math.min(recordStart.length, TILE_RECORDS));
    [this.totals, this.factors] = [rows, rows].map((length) => arena.allocate(Float64Array, length));
    const { lines, lineOf } = Lines.of(arena, shard) ?? {};
    this.lines = lines;
    this.byCell = lines ?? { sums: floats(cellCount(shard)), factors: floats(cellCount(shard)) };
    this.addresses = {
      byRecord: this.byRecord.byteOffset,
      byRun: byRun.byteOffset,
      totals: this.totals.byteOffset,
      factors: this.factors.byteOffset,
      lineSums: this.byCell.sums.byteOffset,
      lineFactors: this.byCell.factors.byteOffset,
    };
    const lists = new ListWriter(arena, rows);
    for (let from = 0, first = 0, ownFrom = 0; from < cell.length; from += TILE_RECORDS) {
      const to = Math.min(from + TILE_RECORDS, cell.length);
      while (recordStart[first + 1] <= from) first++;
      let [last, ownTo] = [first, ownFrom];
      while (recordStart[last] < to) last++;
      while (ownTo < own.record.length && own.record[ownTo] < to) ownTo++;
      const runEnd = arena.allocate(Uint16Array, last - first);
      for (let p = first; p < last; p++) runEnd[p - first] = Math.min(recordStart[p + 1], to) - from;
      const runLine = arena.copy(lineOf?.subarray(first, last) ?? new Uint32Array(last - first));
      runEnd.forEach((end, run) => {
        if (isFull(shard, [from + (runEnd[run - 1] ?? 0), from + end])) runLine[run] |= FULL;
      });
      const ofRecords = ownEntries(shard, [ownFrom, ownTo], [from, to]);
      this.all.push({
        from,
        count: to - from,
        runs: last - first,
        runEnd: runEnd.byteOffset,
        runLine: runLine.byteOffset,
        cell: cell.byteOffset + 2 * from,
        byRun: lists.write(wideEntries(shard, [first, last])),
        byRecord: lists.write(
          lines ? ofRecords : joined(ofRecords, slotEntries(shard, [first, last], [from, to])),
        ),
      });
      ownFrom = ownTo;
    }
  }

  /** Clearing the lines now, and not after their last use, also brings them into cache. */
  clearTotals(): void {
    const { sums } = this.byCell;
    this.arena.kernels.fill(sums.length, 0, sums.byteOffset);
    this.totals.fill(0);
  }

  /** Adds a tile's part of A · weights to the totals. */
  accumulate(tile: Tile): void {
    const { kernels } = this.arena;
    const { byRecord, byRun, totals, lineSums } = this.addresses;
    kernels.accumulateRuns(tile.runs, tile.runEnd, tile.runLine, tile.cell, lineSums, byRecord, byRun);
    kernels.accumulateLists(tile.byRun, byRun, totals);
    kernels.accumulateLists(tile.byRecord, byRecord, totals);
  }

  /** The totals by row, once every tile has been accumulated. */
  takeTotals(): Float64Array {
    this.lines?.accumulate(this.totals);
    return this.totals.slice();
  }

  setFactors(byRow: Float64Array): void {
    this.factors.set(byRow);
    this.lines?.project(byRow);
  }

  /** A tile's part of Aᵀ · factors. */
  project(tile: Tile): void {
    const { kernels } = this.arena;
    const { byRecord, byRun, factors, lineFactors } = this.addresses;
    kernels.fill(tile.runs, 0, byRun);
    kernels.projectLists(tile.byRun, byRun, factors);
    kernels.projectRuns(tile.runs, tile.runEnd, tile.runLine, tile.cell, lineFactors, byRecord, byRun);
    kernels.projectLists(tile.byRecord, byRecord, factors);
    // The lanes past the last record are trained too, and must not be driven to overflow.
    kernels.fill(1, 0, byRecord + 4 * tile.count);
  }
}

function isFull(shard: Shard, [from, to]: Range): boolean {
  if (to - from !== cellCount(shard)) return false;
  for (let r = from; r < to; r++) if (shard.cell[r] !== r - from) return false;
  return true;
}

function wideEntries({ wide: { start, index, value } }: Shard, [first, last]: Range): PlacedEntries {
  const [from, to] = [start[first], start[last]];
  const place = new Uint32Array(to - from);
  for (let p = first; p < last; p++)
    for (let e = start[p]; e < start[p + 1]; e++) place[e - from] = p - first;
  return { places: last - first, row: index.subarray(from, to), place, value: value.subarray(from, to) };
}

function ownEntries({ own }: Shard, [from, to]: Range, [first, last]: Range): PlacedEntries {
  const place = new Uint32Array(to - from);
  for (let e = from; e < to; e++) place[e - from] = own.record[e] - first;
  return {
    places: last - first,
    row: own.row.subarray(from, to),
    place,
    value: own.value.subarray(from, to),
  };
}

function slotEntries(shard: Shard, [first, last]: Range, [from, to]: Range): PlacedEntries {
  const { recordStart, slots, profile, cell, rows } = shard;
  const [row, place, value] = [new Growing(Uint32Array), new Growing(Uint32Array), new Growing(Float64Array)];
  for (let p = first; p < last; p++) {
    for (let r = Math.max(recordStart[p], from); r < Math.min(recordStart[p + 1], to); r++) {
      for (let e = slots.start[profile[p]]; e < slots.start[profile[p] + 1]; e++) {
        row.push(rows.cellStart[cell[r]] + slots.index[e]);
        place.push(r - from);
        value.push(slots.value[e]);
      }
    }
  }
  return { places: to - from, row: row.done(), place: place.done(), value: value.done() };
}

function joined(a: PlacedEntries, b: PlacedEntries): PlacedEntries {
  return {
    places: a.places,
    row: concatenate([new Uint32Array(a.row), b.row]),
    place: concatenate([a.place, b.place]),
    value: concatenate([a.value, b.value]),
  };
}
