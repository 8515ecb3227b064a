/** A micro-batch's part of the calibration matrix, on the device, and its products with vectors. */
import { gather } from '../../common/arrays.js';
import { cellCount, type PatternEntries, type Shard } from '../../matrix/shard.js';
import { EMPTY, slotCount, type BatchLayout } from './layout.js';
import { MatrixBuilder, type Matrix } from './matrix.js';
import { flag, type Shape, type Tensor, type Tensors } from './tensors.js';

/** The ways in which a batch reaches rows: the wide rows, a table of cells × slots, and any row at all. */
export const ROW_SETS = ['wide', 'slots', 'any'] as const;
export type RowSet = (typeof ROW_SETS)[number];

export interface RowTable {
  readonly shape: Shape;
  /** For each element, the shard's row, or `EMPTY` for a slot that its cell lacks. */
  readonly row: Int32Array;
}

/** What the batches of a shard need to know of it while they are built. */
export interface ShardIndex {
  readonly shard: Shard;
  readonly tables: Record<RowSet, RowTable>;
  /** Record r has the own entries `ownStart[r]` up to `ownStart[r + 1]`. */
  readonly ownStart: Uint32Array;
}

export function indexShard(shard: Shard): ShardIndex {
  const { cellStart, target } = shard.rows;
  const [cells, slots] = [cellCount(shard), slotCount(shard)];
  const firstRows = (length: number): RowTable => ({
    shape: [length, 1],
    row: Int32Array.from({ length }, (_, row) => row),
  });
  const slotRow = Int32Array.from({ length: cells * slots }, (_, at) => {
    const cell = Math.floor(at / slots);
    const row = cellStart[cell] + (at % slots);
    return row < cellStart[cell + 1] ? row : EMPTY;
  });
  const ownStart = new Uint32Array(shard.cell.length + 1);
  for (const record of shard.own.record) ownStart[record + 1]++;
  for (let r = 0; r < shard.cell.length; r++) ownStart[r + 1] += ownStart[r];
  const tables = {
    wide: firstRows(cellStart[0]),
    slots: { shape: [cells, slots], row: slotRow },
    any: firstRows(target.length),
  };
  return { shard, tables, ownStart };
}

/** Lanes are float32 tensors of width × lines. Vectors by row or by cell are float64. */
export class BatchProducts {
  private readonly wide?: Matrix;
  /** Lines × slots, for a grid. */
  private readonly slots?: Tensor;
  private readonly any?: Matrix;
  /** Which cell each lane of a list is in. */
  private readonly cells?: Matrix;
  private readonly shapes: Record<'lanes' | 'flat' | 'lines' | 'acrossCells' | 'acrossLines', Tensor>;

  constructor(owner: Tensors, { shard, tables, ownStart }: ShardIndex, layout: BatchLayout) {
    const { kind, width, pattern, record } = layout;
    const lines = pattern.length;
    const wide = byLine(shard.wide, pattern, tables.wide.shape[0]);
    if (!wide.empty) this.wide = wide.build(owner);

    const any = new MatrixBuilder(record.length, tables.any.shape[0]);
    record.forEach((r, lane) => {
      if (r === EMPTY) return;
      for (let e = ownStart[r]; e < ownStart[r + 1]; e++) any.add(lane, shard.own.row[e], shard.own.value[e]);
    });
    const profile = gather(shard.profile, pattern);
    if (kind === 'grid') {
      const slots = byLine(shard.slots, profile, tables.slots.shape[1]);
      if (!slots.empty) this.slots = slots.dense(owner);
    } else {
      const cells = new MatrixBuilder(lines, cellCount(shard));
      const { start, index, value } = shard.slots;
      profile.forEach((p, lane) => {
        const cell = shard.cell[record[lane]];
        cells.add(lane, cell, 1);
        for (let e = start[p]; e < start[p + 1]; e++)
          any.add(lane, shard.rows.cellStart[cell] + index[e], value[e]);
      });
      this.cells = cells.build(owner);
    }
    if (!any.empty) this.any = any.build(owner);
    this.shapes = {
      lanes: owner.int32([width, lines]),
      flat: owner.int32([1, -1]),
      lines: owner.int32([1, lines]),
      acrossCells: owner.int32([0]),
      acrossLines: owner.int32([1]),
    };
  }

  /** A · weights, as a tensor for each set of rows that the batch reaches. */
  totals(scratch: Tensors, weights: Tensor): [RowSet, Tensor][] {
    const { wide, slots, any, shapes } = this;
    const totals: [RowSet, Tensor][] = [];
    if (wide) totals.push(['wide', wide.totals(scratch, sum(scratch, weights, shapes.acrossCells))]);
    if (slots !== undefined)
      totals.push(['slots', scratch.cast(scratch.op('MatMul', [weights, slots]), 'float64')]);
    if (any) totals.push(['any', any.totals(scratch, scratch.op('Reshape', [weights, shapes.flat]))]);
    return totals;
  }

  /** Aᵀ · factors, in a shape that broadcasts to the lanes. */
  spread(scratch: Tensors, factors: Record<RowSet, Tensor>): Tensor {
    const { wide, slots, any, shapes } = this;
    const terms: Tensor[] = [];
    if (wide) terms.push(scratch.op('Reshape', [wide.spread(scratch, factors.wide), shapes.lines]));
    if (slots !== undefined)
      terms.push(
        scratch.op('MatMul', [scratch.cast(factors.slots, 'float32'), slots], [flag('transpose_b')]),
      );
    if (any) terms.push(scratch.op('Reshape', [any.spread(scratch, factors.any), shapes.lanes]));
    const [first = scratch.scalar(0), ...rest] = terms;
    return scratch.pipe(first, ...rest.map((term) => ['AddV2', term] as const));
  }

  /** Gives cells × 1. */
  totalsByCell(scratch: Tensors, lanes: Tensor): Tensor {
    return (
      this.cells?.totals(scratch, lanes) ??
      scratch.cast(sum(scratch, lanes, this.shapes.acrossLines), 'float64')
    );
  }

  /** Gives each lane its cell's number, in a shape that broadcasts to the lanes. */
  spreadByCell(scratch: Tensors, byCell: Tensor): Tensor {
    if (!this.cells) return scratch.cast(byCell, 'float32');
    return scratch.op('Reshape', [this.cells.spread(scratch, byCell), this.shapes.lanes]);
  }
}

function byLine(
  { start, index, value }: PatternEntries,
  pattern: Uint32Array,
  outputs: number,
): MatrixBuilder {
  const matrix = new MatrixBuilder(pattern.length, outputs);
  pattern.forEach((p, line) => {
    for (let e = start[p]; e < start[p + 1]; e++) matrix.add(line, index[e], value[e]);
  });
  return matrix;
}

function sum(scratch: Tensors, values: Tensor, axis: Tensor): Tensor {
  return scratch.op('Sum', [values, axis], [flag('keep_dims')]);
}
