/**
 * The float32 products for a shard whose patterns are each in many of its cells. A pattern's weights are laid
 * out by cell, so one of its slot entries serves four records at a time.
 */
import { all, multiplyAdd } from './lanes';
import { add, at, Batch, Matrix, put } from './matrix';
import { accumulateOwn, accumulateWide, projectOwn, projectWide } from './products';

/** Float32 sums are moved to float64 this often. It goes by pattern, so the batch size cannot change a result. */
const PATTERNS_IN_A_SUM = 512;

/** In the order that passes.ts writes them. */
@unmanaged
export class Grid {
  /** A number for each cell, padded to `width` bytes. */
  line!: usize;
  /** Such a line for each slot. */
  lines!: usize;
  width!: usize;
  slots!: usize;
  cells!: usize;
  patterns!: usize;
}

/** totals += A · weights */
export function accumulateGrid(
  matrix: Matrix,
  batch: Batch,
  grid: Grid,
  weights: usize,
  totals: usize,
): void {
  const cell = matrix.cell;
  const line = grid.line;
  const width = grid.width;
  for (let p = batch.from, to = batch.to; p < to; p++) {
    let patternWeight: f32 = 0;
    for (let r = at<u32>(matrix.recordStart, p), end = at<u32>(matrix.recordStart, p + 1); r < end; r++) {
      const weight = at<f32>(weights, r);
      const place = at<u16>(cell, r);
      put<f32>(line, place, at<f32>(line, place) + weight);
      patternWeight += weight;
    }
    accumulateWide<f32>(matrix, p, patternWeight, totals, 0);
    const from = at<u32>(matrix.slotStart, p);
    const end = at<u32>(matrix.slotStart, p + 1);
    const slotIndex = matrix.slotIndex;
    const slotValue = matrix.slotValue;
    for (let i: usize = 0; i < width; i += 16) {
      const four = v128.load(line + i);
      const column = grid.lines + i;
      v128.store(line + i, all(0));
      for (let e = from; e < end; e++) {
        const sums = column + at<usize>(slotIndex, e) * width;
        v128.store(sums, multiplyAdd(four, all(f32(at<f64>(slotValue, e))), v128.load(sums)));
      }
    }
    if ((p + 1) % PATTERNS_IN_A_SUM === 0 || p + 1 === grid.patterns) emptyGrid(matrix, grid, totals);
  }
  accumulateOwn<f32>(matrix, batch, weights, totals, 0);
}

function emptyGrid(matrix: Matrix, grid: Grid, totals: usize): void {
  for (let slot: usize = 0; slot < grid.slots; slot++) {
    const sums = grid.lines + slot * grid.width;
    for (let c: usize = 0; c < grid.cells; c++) {
      add(totals, at<usize>(matrix.cellStart, c) + slot, at<f32>(sums, c));
      put<f32>(sums, c, 0);
    }
  }
}

/** result = Aᵀ · factors, where the grid's lines hold the slots' factors too. */
export function projectGrid(matrix: Matrix, batch: Batch, grid: Grid, factors: usize, result: usize): void {
  const cell = matrix.cell;
  const line = grid.line;
  const width = grid.width;
  for (let p = batch.from, to = batch.to; p < to; p++) {
    const wide = all(f32(projectWide<f32>(matrix, p, factors, 0)));
    const from = at<u32>(matrix.slotStart, p);
    const end = at<u32>(matrix.slotStart, p + 1);
    const slotIndex = matrix.slotIndex;
    const slotValue = matrix.slotValue;
    for (let i: usize = 0; i < width; i += 16) {
      const column = grid.lines + i;
      let four = all(0);
      for (let e = from; e < end; e++) {
        four = multiplyAdd(
          v128.load(column + at<usize>(slotIndex, e) * width),
          all(f32(at<f64>(slotValue, e))),
          four,
        );
      }
      v128.store(line + i, f32x4.add(four, wide));
    }
    for (let r = at<u32>(matrix.recordStart, p), last = at<u32>(matrix.recordStart, p + 1); r < last; r++) {
      put<f32>(result, r, at<f32>(line, at<u16>(cell, r)));
    }
  }
  projectOwn<f32>(matrix, batch, factors, result, 0);
}
