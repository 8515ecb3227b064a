import {
  indexType,
  patternCount,
  type IndexArray,
  type PatternEntries,
  type Shard,
} from '../../matrix/shard.js';
import { Arena } from './arena.js';

/** What a product does to each entry of the matrix first. */
export const Entries = { asGiven: 0, absolute: 1, squared: 2, ones: 3 } as const;
export type Entries = (typeof Entries)[keyof typeof Entries];

/** A shard in WebAssembly memory, with its float64 products. */
export class ResidentShard {
  /** Its arrays are in the arena, so any originals elsewhere can be let go. */
  readonly shard: Shard;
  readonly records: number;
  readonly rows: number;
  /** The address of its `Matrix`, for kernels. */
  readonly matrix: number;
  private readonly byRow: Float64Array;

  constructor(
    source: Shard,
    readonly arena = new Arena(),
  ) {
    const Index = indexType(source.rows);
    const holdIndex = (index: IndexArray): IndexArray =>
      arena.hold(index instanceof Index ? index : new Index(index));
    const holdEntries = ({ start, index, value }: PatternEntries): PatternEntries => ({
      start: arena.hold(start),
      index: holdIndex(index),
      value: arena.hold(value),
    });
    this.shard = {
      index: source.index,
      rows: { ...source.rows, cellStart: arena.hold(source.rows.cellStart) },
      wide: holdEntries(source.wide),
      slots: holdEntries(source.slots),
      profile: arena.hold(source.profile),
      own: {
        record: arena.hold(source.own.record),
        row: holdIndex(source.own.row),
        value: arena.hold(source.own.value),
      },
      recordStart: arena.hold(source.recordStart),
      cell: arena.hold(source.cell),
      key: arena.hold(source.key),
      startWeight: arena.hold(source.startWeight),
      keepProbability: source.keepProbability,
    };
    const { wide, slots, profile, own, recordStart, cell, rows } = this.shard;
    this.records = cell.length;
    this.rows = rows.target.length;
    const addresses = [
      ...[wide.start, wide.index, wide.value],
      ...[profile, slots.start, slots.index, slots.value],
      ...[own.record, own.row, own.value],
      ...[recordStart, cell, rows.cellStart],
    ].map((array) => array.byteOffset);
    const narrow = Number(Index === Uint16Array);
    this.matrix = arena.copy(
      Uint32Array.of(...addresses, patternCount(source), own.row.length, narrow),
    ).byteOffset;
    this.byRow = arena.allocate(Float64Array, this.rows);
  }

  /** Zeros, one for each record, where the kernels can reach them. */
  perRecord(): Float64Array {
    return this.arena.allocate(Float64Array, this.records);
  }

  /** A · weights. The weights must be in the arena. */
  totals(weights: Float64Array, entries: Entries = Entries.asGiven): Float64Array {
    this.byRow.fill(0);
    this.arena.kernels.accumulate(this.matrix, weights.byteOffset, this.byRow.byteOffset, entries);
    return this.byRow.slice();
  }

  /** Writes Aᵀ · factors to `result`, which must be in the arena. */
  project(factors: Float64Array, result: Float64Array, entries: Entries = Entries.asGiven): void {
    this.byRow.set(factors);
    this.arena.kernels.project(this.matrix, this.byRow.byteOffset, result.byteOffset, entries);
  }

  /** A · weights, for weights that `fill` writes over zeros. */
  totalsOf(fill: (weights: Float64Array) => void, entries: Entries = Entries.asGiven): Float64Array {
    const release = this.arena.mark();
    const weights = this.perRecord();
    fill(weights);
    const totals = this.totals(weights, entries);
    release();
    return totals;
  }
}
