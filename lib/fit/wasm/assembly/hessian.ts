/**
 * A · diag(slopes) · Aᵀ, which is block-arrow: no record touches two cells. The wide block is a square, and a
 * cell's block has a line for each of its rows: first the wide columns, then its own. Only what lies on or
 * below the diagonal is kept. `blocks` holds the address of each cell's block.
 */
import { add, at, indexAt, Matrix, put } from './matrix';

/** Adds `factor` times some entries to a line. */
function addEntries<I extends number>(
  line: usize,
  factor: f64,
  index: usize,
  value: usize,
  from: usize,
  to: usize,
): void {
  for (let e = from; e < to; e++) add(line, indexAt<I>(index, e), factor * at<f64>(value, e));
}

/** Adds to the place where two rows meet. A cell's rows are numbered on from the wide ones. */
function addPair(
  wideBlock: usize,
  block: usize,
  wide: usize,
  stride: usize,
  i: usize,
  j: usize,
  value: f64,
): void {
  const high = max(i, j);
  if (high < wide) add(wideBlock, high * wide + min(i, j), value);
  else add(block, (high - wide) * stride + min(i, j), value);
}

export function addHessian<I extends number>(
  matrix: Matrix,
  slopes: usize,
  wideBlock: usize,
  blocks: usize,
): void {
  const wideIndex = matrix.wideIndex;
  const wideValue = matrix.wideValue;
  const slotIndex = matrix.slotIndex;
  const slotValue = matrix.slotValue;
  const wide = at<u32>(matrix.cellStart, 0);
  let own: usize = 0;
  for (let p: usize = 0; p < matrix.patterns; p++) {
    const wideFrom = at<u32>(matrix.wideStart, p);
    const wideTo = at<u32>(matrix.wideStart, p + 1);
    const profile = at<u32>(matrix.profile, p);
    const slotFrom = at<u32>(matrix.slotStart, profile);
    const slotTo = at<u32>(matrix.slotStart, profile + 1);
    let patternSlope: f64 = 0;
    for (let r = at<u32>(matrix.recordStart, p), end = at<u32>(matrix.recordStart, p + 1); r < end; r++) {
      const slope = at<f64>(slopes, r);
      const cell = at<u16>(matrix.cell, r);
      const firstRow = at<u32>(matrix.cellStart, cell);
      const stride = wide + at<u32>(matrix.cellStart, <usize>cell + 1) - firstRow;
      const block = at<u32>(blocks, cell);
      patternSlope += slope;
      for (let e = slotFrom; e < slotTo; e++) {
        const line = block + ((indexAt<I>(slotIndex, e) * stride) << 3);
        const factor = slope * at<f64>(slotValue, e);
        addEntries<I>(line, factor, wideIndex, wideValue, wideFrom, wideTo);
        addEntries<I>(line + (wide << 3), factor, slotIndex, slotValue, slotFrom, e + 1);
      }
      for (const first = own; own < matrix.ownEntries && at<u32>(matrix.ownRecord, own) === r; own++) {
        const row = ownRow<I>(matrix, own, wide, firstRow);
        const factor = slope * at<f64>(matrix.ownValue, own);
        for (let e = wideFrom; e < wideTo; e++) {
          addPair(
            wideBlock,
            block,
            wide,
            stride,
            row,
            indexAt<I>(wideIndex, e),
            factor * at<f64>(wideValue, e),
          );
        }
        for (let e = slotFrom; e < slotTo; e++) {
          addPair(
            wideBlock,
            block,
            wide,
            stride,
            row,
            wide + indexAt<I>(slotIndex, e),
            factor * at<f64>(slotValue, e),
          );
        }
        for (let e = first; e <= own; e++) {
          const value = factor * at<f64>(matrix.ownValue, e);
          addPair(wideBlock, block, wide, stride, row, ownRow<I>(matrix, e, wide, firstRow), value);
        }
      }
    }
    for (let e = wideFrom; e < wideTo; e++) {
      const line = wideBlock + ((indexAt<I>(wideIndex, e) * wide) << 3);
      addEntries<I>(line, patternSlope * at<f64>(wideValue, e), wideIndex, wideValue, wideFrom, e + 1);
    }
  }
}

function ownRow<I extends number>(matrix: Matrix, entry: usize, wide: u32, firstRow: u32): u32 {
  const row = indexAt<I>(matrix.ownRow, entry);
  return row < wide ? row : wide + row - firstRow;
}

/** line −= factor · source */
function subtractMultiple(line: usize, source: usize, factor: f64, length: usize): void {
  const factors = f64x2.splat(factor);
  const paired = (length & ~1) << 3;
  for (let i: usize = 0; i < paired; i += 16) {
    v128.store(line + i, f64x2.sub(v128.load(line + i), f64x2.mul(v128.load(source + i), factors)));
  }
  if (length & 1) add(line, length - 1, -factor * at<f64>(source, length - 1));
}

/**
 * Gaussian elimination of a block's rows, last first, from the symmetric system that it forms with its
 * parent. The parent's block and right-hand side are left as the Schur complement. `cross` counts the
 * parent's rows. `ridge` is added to the diagonal, and is also the least that a pivot can truly be.
 */
export function eliminate(
  block: usize,
  stride: usize,
  size: usize,
  cross: usize,
  ridge: usize,
  right: usize,
  parent: usize,
  parentStride: usize,
  parentRight: usize,
): void {
  for (let k = size; k-- > 0;) {
    const line = block + ((k * stride) << 3);
    const pivot = max(at<f64>(line, cross + k), 0) + at<f64>(ridge, k);
    put<f64>(line, cross + k, pivot);
    for (let j: usize = 0; j < cross + k; j++) {
      const factor = at<f64>(line, j) / pivot;
      if (factor === 0) continue;
      const other = j < cross ? parent + ((j * parentStride) << 3) : block + (((j - cross) * stride) << 3);
      subtractMultiple(other, line, factor, j + 1);
      add(j < cross ? parentRight : right - (cross << 3), j, -factor * at<f64>(right, k));
    }
  }
}

/** Replaces an eliminated block's right-hand side by its solution, given the parent's. */
export function substitute(
  block: usize,
  stride: usize,
  size: usize,
  cross: usize,
  right: usize,
  parentSolution: usize,
): void {
  for (let k: usize = 0; k < size; k++) {
    const line = block + ((k * stride) << 3);
    let rest = at<f64>(right, k);
    for (let j: usize = 0; j < cross; j++) rest -= at<f64>(line, j) * at<f64>(parentSolution, j);
    for (let j: usize = 0; j < k; j++) rest -= at<f64>(line, cross + j) * at<f64>(right, j);
    put<f64>(right, k, rest / at<f64>(line, cross + k));
  }
}
