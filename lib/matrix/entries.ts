/** Writers of a chunk's entries. Each keeps its room from one chunk to the next, and hands out exact copies. */
import { resized, type NumberArray } from '../common/arrays.js';
import type { Chunk } from './chunk.js';
import type { PatternEntries } from './shard.js';

/** A measure's value for each household under the assumed flags, and for each variant. */
export type MeasureValues = readonly [assumed: Float64Array, variants: Float64Array];

/** Writes a pattern's entries as a draft, to be kept only if no earlier pattern has the same. */
export class PatternWriter {
  private sides: Float64Array[][] = [];
  private start = [0];
  private index = new Uint32Array(0);
  private value = new Float64Array(0);
  private end = 0;

  begin(measures: readonly MeasureValues[]): void {
    this.sides = [0, 1].map((side) => measures.map((values) => values[side]));
    this.start = [0];
    this.end = 0;
  }

  draft(side: number, row: number): void {
    const measures = this.sides[side];
    let { end } = this;
    if (end + measures.length > this.index.length) {
      this.index = widen(this.index, measures.length);
      this.value = widen(this.value, measures.length);
    }
    const { index, value } = this;
    for (let m = 0; m < measures.length; m++) {
      const entry = measures[m][row];
      index[end] = m;
      value[end] = entry;
      // A zero is written over, which is quicker than a branch that cannot be foreseen.
      end += +(entry !== 0);
    }
    this.end = end;
  }

  matches(pattern: number): boolean {
    const { start, index, value, end } = this;
    const draft = start[start.length - 1];
    if (start[pattern + 1] - start[pattern] !== end - draft) return false;
    for (let e = start[pattern], d = draft; d < end; e++, d++) {
      if (index[e] !== index[d] || value[e] !== value[d]) return false;
    }
    return true;
  }

  settle(keep: boolean): void {
    if (keep) this.start.push(this.end);
    else this.end = this.start[this.start.length - 1];
  }

  done(): PatternEntries {
    const { start, index, value, end } = this;
    this.sides = [];
    return { start: new Uint32Array(start), index: index.slice(0, end), value: value.slice(0, end) };
  }
}

/** Writes the entries that are stored record by record. */
export class RecordWriter {
  length = 0;
  private record = new Uint16Array(0);
  private row = new Uint32Array(0);
  private value = new Float64Array(0);

  begin(): void {
    this.length = 0;
  }

  /** A zero is not kept. */
  add(record: number, row: number, value: number): void {
    const at = this.length;
    if (at === this.row.length) {
      this.record = widen(this.record, 1);
      this.row = widen(this.row, 1);
      this.value = widen(this.value, 1);
    }
    this.record[at] = record;
    this.row[at] = row;
    this.value[at] = value;
    this.length += +(value !== 0);
  }

  done(start: Uint32Array): Chunk['own'] {
    const { record, row, value, length } = this;
    return {
      start,
      record: record.slice(0, length),
      row: row.slice(0, length),
      value: value.slice(0, length),
    };
  }
}

function widen<T extends NumberArray>(values: T, least: number): T {
  return resized(values, 2 * values.length + 64 * least);
}
