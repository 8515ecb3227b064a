/**
 * Most patterns have the same slot entries as many others, since district targets mostly count people. Such
 * patterns share a line, which holds a number for each cell, so their entries are multiplied out only once.
 */
import { gather, groupBy, Growing, spanOf, takeLists } from '../../common/arrays.js';
import { cellCount, patternCount, type PatternEntries, type Shard } from '../../matrix/shard.js';
import type { Arena } from './arena.js';

/** A float32 sum has no more terms than about this, before it is moved to float64. */
const TERMS_IN_A_SUM = 512;
const LANES = 4;

export class Lines {
  /** The lines end to end, twice: to add up weights in, and to read factors from. */
  readonly sums: Float32Array;
  readonly factors: Float32Array;
  private readonly bySlot: Float32Array;
  private readonly width: number;
  private readonly count: number;
  private readonly addresses: readonly number[];

  /** `examples` has a pattern for each line. */
  private constructor(
    private readonly arena: Arena,
    private readonly shard: Shard,
    examples: Uint32Array,
  ) {
    const { start, items } = takeLists(shard.slots.start, examples);
    const slot = new Uint32Array(gather(shard.slots.index, items));
    const slots = spanOf(slot);
    this.width = lineWidth(shard);
    this.count = examples.length;
    this.sums = arena.allocate(Float32Array, this.count * this.width);
    this.factors = arena.allocate(Float32Array, this.count * this.width);
    this.bySlot = arena.allocate(Float32Array, slots * this.width);
    this.addresses = [
      arena.copy(start).byteOffset,
      arena.copy(slot.map((index) => 4 * this.width * index)).byteOffset,
      arena.copy(new Float32Array(gather(shard.slots.value, items))).byteOffset,
      4 * this.width,
      this.bySlot.byteOffset,
    ];
  }

  /** With the byte at which each pattern's line starts. Undefined if lines would be mostly empty. */
  static of(arena: Arena, shard: Shard): { lines: Lines; lineOf: Uint32Array } | undefined {
    if (shard.slots.index.length === 0) return undefined;
    const { examples, lineOf } = shareLines(shard);
    const width = lineWidth(shard);
    if (examples.length * width > LANES * shard.cell.length) return undefined;
    return { lines: new Lines(arena, shard, examples), lineOf: lineOf.map((line) => 4 * width * line) };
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

/** Lines come in order of their number of entries, so that a processor can predict the kernels' loops. */
function shareLines(shard: Shard): { examples: Uint32Array; lineOf: Uint32Array } {
  const { slots, recordStart } = shard;
  const patterns = patternCount(shard);
  const lengths = new Uint32Array(patterns).map((_, p) => slots.start[p + 1] - slots.start[p]);
  const inOrder = groupBy(lengths, spanOf(lengths)).members;
  const mostRecords = TERMS_IN_A_SUM * cellCount(shard);
  const examples = new Growing(Uint32Array);
  const lineOf = new Uint32Array(patterns);
  const records = new Uint32Array(patterns);
  // One past the latest line with each hash. A clash only starts a line that could have been shared.
  const bits = Math.ceil(Math.log2(4 * patterns));
  const latest = new Uint32Array(2 ** bits);
  const exampleOf = new Uint32Array(patterns);
  for (const p of inOrder) {
    const bucket = hashEntries(slots, p) >>> (32 - bits);
    let line = latest[bucket] - 1;
    if (line < 0 || records[line] >= mostRecords || !sameEntries(slots, p, exampleOf[line])) {
      line = examples.length;
      examples.push((exampleOf[line] = p));
      latest[bucket] = line + 1;
    }
    lineOf[p] = line;
    records[line] += recordStart[p + 1] - recordStart[p];
  }
  return { examples: examples.done(), lineOf };
}

function hashEntries({ start, index, value }: PatternEntries, p: number): number {
  let hash = 0;
  for (let e = start[p]; e < start[p + 1]; e++) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ (index[e] + 1), 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ value[e], 0x9e3779b1);
  }
  return hash;
}

function sameEntries({ start, index, value }: PatternEntries, p: number, q: number): boolean {
  if (start[p + 1] - start[p] !== start[q + 1] - start[q]) return false;
  for (let e = start[p], f = start[q]; e < start[p + 1]; e++, f++)
    if (index[e] !== index[f] || value[e] !== value[f]) return false;
  return true;
}
