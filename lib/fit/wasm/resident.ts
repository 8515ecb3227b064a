import { patternCount, type PatternEntries, type Shard } from '../../matrix/shard.js';
import { Arena } from './arena.js';

/** What a product does to each entry of the matrix first. */
export const Entries = { asGiven: 0, absolute: 1, squared: 2, ones: 3 } as const;
export type Entries = (typeof Entries)[keyof typeof Entries];

/** A shard copied into WebAssembly memory, with its float64 products. */
export class ResidentShard {
  /** Views of the copy, so the original can be let go. */
  readonly shard: Shard;
  readonly records: number;
  readonly rows: number;
  /** Addresses for kernels: the matrix, and the batch that covers all of it. */
  readonly matrix: number;
  readonly whole: number;
  private readonly byRow: Float64Array;

  constructor(
    source: Shard,
    readonly arena = new Arena(),
  ) {
    const copyEntries = ({ start, index, value }: PatternEntries): PatternEntries => ({
      start: arena.copy(start),
      index: arena.copy(index),
      value: arena.copy(value),
    });
    this.shard = {
      index: source.index,
      rows: { ...source.rows, cellStart: arena.copy(source.rows.cellStart) },
      wide: copyEntries(source.wide),
      slots: copyEntries(source.slots),
      own: {
        record: arena.copy(source.own.record),
        row: arena.copy(source.own.row),
        value: arena.copy(source.own.value),
      },
      recordStart: arena.copy(source.recordStart),
      cell: arena.copy(source.cell),
      key: arena.copy(source.key),
      startWeight: arena.copy(source.startWeight),
      keepProbability: source.keepProbability,
    };
    const { wide, slots, own, recordStart, cell, rows } = this.shard;
    this.records = cell.length;
    this.rows = rows.target.length;
    this.matrix = arena.describe([
      ...[wide.start, wide.index, wide.value],
      ...[slots.start, slots.index, slots.value],
      ...[own.record, own.row, own.value],
      ...[recordStart, cell, rows.cellStart],
    ]);
    this.whole = arena.copy(Uint32Array.of(0, patternCount(source), 0, own.record.length)).byteOffset;
    this.byRow = arena.allocate(Float64Array, this.rows);
  }

  /** Zeros, one for each record, where the kernels can reach them. */
  perRecord(): Float64Array {
    return this.arena.allocate(Float64Array, this.records);
  }

  /** A · weights. The weights must be in the arena. */
  totals(weights: Float64Array, entries: Entries = Entries.asGiven): Float64Array {
    this.byRow.fill(0);
    this.arena.kernels.accumulate64(
      this.matrix,
      this.whole,
      weights.byteOffset,
      this.byRow.byteOffset,
      entries,
    );
    return this.byRow.slice();
  }

  /** Writes Aᵀ · factors to `result`, which must be in the arena. */
  project(factors: Float64Array, result: Float64Array, entries: Entries = Entries.asGiven): void {
    this.byRow.set(factors);
    this.arena.kernels.project64(this.matrix, this.whole, this.byRow.byteOffset, result.byteOffset, entries);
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
