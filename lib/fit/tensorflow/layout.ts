/**
 * Cuts a shard into micro-batches. Each is a rectangle of lanes, with a record in a lane, because TensorFlow
 * multiplies dense blocks many times faster than it gathers.
 *
 * In a grid, a line is a pattern and has a lane for every cell, empty where the pattern has no record. A
 * pattern with two records in one cell takes two lines. In a list, a line is one record, and repeats its
 * pattern's entries. Each line goes wherever it costs less: many clones fill grids, and few clones make lists.
 */
import { Growing, spanOf } from '../../common/arrays.js';
import { cellCount, patternCount, slotEntries, type Shard } from '../../matrix/shard.js';
import { DENSE_COST, SPARSE_COST } from './matrix.js';

export const EMPTY = -1;

/** Nanoseconds an epoch, as the costs in matrix.ts are: a lane's gate, and a multiplication in a dense product. */
const LANE_COST = 15;
const MULTIPLY_COST = 0.04;

export interface BatchLayout {
  readonly kind: 'grid' | 'list';
  /** The lanes in a line. */
  readonly width: number;
  /** For each line. */
  readonly pattern: Uint32Array;
  /** For each lane, its record or `EMPTY`. Line l has the lanes l, l + lines, l + 2 · lines and so on. */
  readonly record: Int32Array;
}

export function slotCount({ slots }: Shard): number {
  return spanOf(slots.index);
}

/** No batch has more than `batchSize` lanes, unless one line does. */
export function layOutBatches(shard: Shard, batchSize: number): BatchLayout[] {
  const { recordStart, cell } = shard;
  const cells = cellCount(shard);
  const fillsGrid = gridTest(shard);
  const grid = { pattern: new Growing(Uint32Array), record: new Growing(Int32Array) };
  const list = { pattern: new Growing(Uint32Array), record: new Growing(Int32Array) };
  const seen = new Uint32Array(cells);
  const line = new Int32Array(cells);
  for (let p = 0; p < patternCount(shard); p++) {
    const layers: number[][] = [];
    for (let r = recordStart[p]; r < recordStart[p + 1]; r++) (layers[seen[cell[r]]++] ??= []).push(r);
    for (const records of layers) {
      for (const r of records) seen[cell[r]] = 0;
      if (fillsGrid(p, records.length)) {
        line.fill(EMPTY);
        for (const r of records) line[cell[r]] = r;
        grid.pattern.push(p);
        for (let c = 0; c < cells; c++) grid.record.push(line[c]);
      } else {
        for (const r of records) {
          list.pattern.push(p);
          list.record.push(r);
        }
      }
    }
  }
  return [
    ...cut(
      { kind: 'grid', width: cells, pattern: grid.pattern.done(), record: grid.record.done() },
      batchSize,
    ),
    ...cut({ kind: 'list', width: 1, pattern: list.pattern.done(), record: list.record.done() }, batchSize),
  ];
}

/** Whether so many records of a pattern cost less as a line of a grid than in a list. */
function gridTest(shard: Shard): (pattern: number, records: number) => boolean {
  const { wide, rows } = shard;
  const cells = cellCount(shard);
  const lineCost = cells * LANE_COST + slotCount(shard) * (DENSE_COST + cells * MULTIPLY_COST);
  return (p, records) => {
    const wideCost = Math.min(
      (wide.start[p + 1] - wide.start[p]) * SPARSE_COST,
      rows.cellStart[0] * DENSE_COST,
    );
    // In a list, a record's cell is one more sparse entry.
    const recordCost = LANE_COST + wideCost + (slotEntries(shard, p) + 1) * SPARSE_COST;
    return lineCost + wideCost <= records * recordCost;
  };
}

/** `all` holds its records line by line. The batches are of even size. */
function cut(all: BatchLayout, batchSize: number): BatchLayout[] {
  const { kind, width } = all;
  const count = Math.ceil(all.pattern.length / Math.max(1, Math.floor(batchSize / width)));
  const edge = (batch: number): number => Math.floor((batch * all.pattern.length) / count);
  return Array.from({ length: count }, (_, batch) => {
    const first = edge(batch);
    const lines = edge(batch + 1) - first;
    const record = new Int32Array(lines * width);
    for (let l = 0; l < lines; l++) {
      for (let c = 0; c < width; c++) record[c * lines + l] = all.record[(first + l) * width + c];
    }
    return { kind, width, pattern: all.pattern.slice(first, first + lines), record };
  });
}
