/**
 * A line holds a number for each cell, and stands between one profile's slot entries and the records that have
 * that profile. The entries are then multiplied out once, four cells at a time, however many records there are.
 */
import { Growing, spanOf, takeLists } from '../../common/arrays.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import type { Arena } from './arena.js';

/** A float32 sum has no more terms than about this, before it is moved to float64. */
const TERMS_IN_A_SUM = 4096;
const LANES = 4;

export class Lines {
  /** The lines end to end, twice: to add up weights in, and to read factors from. */
  readonly sums: Float32Array;
  readonly factors: Float32Array;
  private readonly bySlot: Float32Array;
  private readonly width: number;
  private readonly count: number;
  private readonly addresses: readonly number[];

  /** `profiles` has that of each line. */
  private constructor(
    private readonly arena: Arena,
    private readonly shard: Shard,
    profiles: Uint32Array,
  ) {
    const { start, items } = takeLists(shard.slots.start, profiles);
    const { index, value } = shard.slots;
    this.width = lineWidth(shard);
    this.count = profiles.length;
    this.sums = arena.allocate(Float32Array, this.count * this.width);
    this.factors = arena.allocate(Float32Array, this.count * this.width);
    this.bySlot = arena.allocate(Float32Array, spanOf(index) * this.width);
    const entries = arena.allocate(Float32Array, 2 * items.length);
    const offsets = new Uint32Array(entries.buffer, entries.byteOffset, entries.length);
    items.forEach((item, e) => {
      offsets[2 * e] = 4 * this.width * index[item];
      entries[2 * e + 1] = value[item];
    });
    const starts = arena.copy(start.map((e) => entries.byteOffset + 8 * e));
    this.addresses = [starts.byteOffset, 4 * this.width, this.bySlot.byteOffset];
  }

  /** With the byte at which each pattern's line starts. Undefined if lines would be mostly empty. */
  static of(arena: Arena, shard: Shard): { lines: Lines; lineOf: Uint32Array } | undefined {
    if (shard.slots.index.length === 0) return undefined;
    const { profiles, lineOf } = assignLines(shard);
    const width = lineWidth(shard);
    if (profiles.length * width > LANES * shard.cell.length) return undefined;
    return { lines: new Lines(arena, shard, profiles), lineOf: lineOf.map((line) => 4 * width * line) };
  }

  /** Adds the weights that the lines hold, times their entries, to the slots' rows. */
  accumulate(byRow: Float64Array): void {
    for (let from = 0; from < this.count; from += TERMS_IN_A_SUM) {
      this.bySlot.fill(0);
      this.arena.kernels.accumulateLines(
        from,
        Math.min(from + TERMS_IN_A_SUM, this.count),
        ...this.addresses,
        this.sums.byteOffset,
      );
      this.eachSlotRow((row, place) => (byRow[row] += this.bySlot[place]));
    }
  }

  /** Fills the lines with their entries, times the slots' rows' factors. */
  project(byRow: Float64Array): void {
    this.eachSlotRow((row, place) => (this.bySlot[place] = byRow[row]));
    this.arena.kernels.projectLines(0, this.count, ...this.addresses, this.factors.byteOffset);
  }

  private eachSlotRow(visit: (row: number, place: number) => void): void {
    const { cellStart } = this.shard.rows;
    for (let slot = 0; slot * this.width < this.bySlot.length; slot++) {
      for (let cell = 0; cell < cellStart.length - 1; cell++)
        visit(cellStart[cell] + slot, slot * this.width + cell);
    }
  }
}

function lineWidth(shard: Shard): number {
  return LANES * Math.ceil(cellCount(shard) / LANES);
}

/** A profile has a further line whenever its last has as many records as it can sum. */
function assignLines(shard: Shard): { profiles: Uint32Array; lineOf: Uint32Array } {
  const { slots, profile, recordStart } = shard;
  const mostRecords = TERMS_IN_A_SUM * cellCount(shard);
  const profiles = new Growing(Uint32Array);
  const latest = new Uint32Array(slots.start.length);
  const room = new Int32Array(slots.start.length);
  const lineOf = profile.map((own, p) => {
    if (room[own] <= 0) {
      [latest[own], room[own]] = [profiles.length, mostRecords];
      profiles.push(own);
    }
    room[own] -= recordStart[p + 1] - recordStart[p];
    return latest[own];
  });
  return { profiles: profiles.done(), lineOf };
}
