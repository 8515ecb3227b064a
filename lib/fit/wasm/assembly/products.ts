/**
 * The two products with the factored matrix, over a micro-batch. Sums are always float64.
 * `T` is the type of the numbers held per record.
 */
import { add, at, Batch, Matrix, put } from './matrix';

const ABSOLUTE = 1;
const SQUARED = 2;

/** Only the float64 products, which are off the hot path, can reshape the entries. */
function shaped<T>(value: f64, shape: i32): f64 {
  if (sizeof<T>() === 4 || shape === 0) return value;
  if (shape === ABSOLUTE) return abs(value);
  return shape === SQUARED ? value * value : 1;
}

/** Slot entries are taken four at a time, to stay in registers over a pattern's records. Zeros pad the last. */
function slotValue<T>(matrix: Matrix, entry: u32, end: u32, shape: i32): f64 {
  return shaped<T>(at<f64>(matrix.slotValue, min(entry, end - 1)), shape) * f64(entry < end);
}

/** Where a slot is in the first cell's part of a vector by row, if that cell began at row 0. */
function slotAddress(matrix: Matrix, entry: u32, end: u32, byRow: usize): usize {
  return byRow + (at<u32>(matrix.slotIndex, min(entry, end - 1)) << 3);
}

export function accumulateWide<T>(
  matrix: Matrix,
  p: usize,
  patternWeight: f64,
  totals: usize,
  shape: i32,
): void {
  const wideIndex = matrix.wideIndex;
  const wideValue = matrix.wideValue;
  for (let e = at<u32>(matrix.wideStart, p), end = at<u32>(matrix.wideStart, p + 1); e < end; e++) {
    add(totals, at<u32>(wideIndex, e), patternWeight * shaped<T>(at<f64>(wideValue, e), shape));
  }
}

export function projectWide<T>(matrix: Matrix, p: usize, factors: usize, shape: i32): f64 {
  const wideIndex = matrix.wideIndex;
  const wideValue = matrix.wideValue;
  let wide: f64 = 0;
  for (let e = at<u32>(matrix.wideStart, p), end = at<u32>(matrix.wideStart, p + 1); e < end; e++) {
    wide += at<f64>(factors, at<u32>(wideIndex, e)) * shaped<T>(at<f64>(wideValue, e), shape);
  }
  return wide;
}

export function accumulateOwn<T extends number>(
  matrix: Matrix,
  batch: Batch,
  weights: usize,
  totals: usize,
  shape: i32,
): void {
  const ownRecord = matrix.ownRecord;
  const ownRow = matrix.ownRow;
  const ownValue = matrix.ownValue;
  for (let e = batch.ownFrom, end = batch.ownTo; e < end; e++) {
    const weight = f64(at<T>(weights, at<u32>(ownRecord, e)));
    add(totals, at<u32>(ownRow, e), weight * shaped<T>(at<f64>(ownValue, e), shape));
  }
}

export function projectOwn<T extends number>(
  matrix: Matrix,
  batch: Batch,
  factors: usize,
  result: usize,
  shape: i32,
): void {
  const ownRecord = matrix.ownRecord;
  const ownRow = matrix.ownRow;
  const ownValue = matrix.ownValue;
  for (let e = batch.ownFrom, end = batch.ownTo; e < end; e++) {
    const r = at<u32>(ownRecord, e);
    const term = at<f64>(factors, at<u32>(ownRow, e)) * shaped<T>(at<f64>(ownValue, e), shape);
    put<T>(result, r, at<T>(result, r) + <T>term);
  }
}

/** totals += A · weights */
function accumulate<T extends number>(
  matrix: Matrix,
  batch: Batch,
  weights: usize,
  totals: usize,
  shape: i32,
): void {
  const cell = matrix.cell;
  const cellStart = matrix.cellStart;
  for (let p = batch.from, to = batch.to; p < to; p++) {
    const first = at<u32>(matrix.recordStart, p);
    const last = at<u32>(matrix.recordStart, p + 1);
    let patternWeight: f64 = 0;
    const from = at<u32>(matrix.slotStart, p);
    const end = at<u32>(matrix.slotStart, p + 1);
    if (from === end) for (let r = first; r < last; r++) patternWeight += f64(at<T>(weights, r));
    for (let e = from; e < end; e += 4) {
      patternWeight = 0;
      const a = slotAddress(matrix, e, end, totals);
      const b = slotAddress(matrix, e + 1, end, totals);
      const c = slotAddress(matrix, e + 2, end, totals);
      const d = slotAddress(matrix, e + 3, end, totals);
      const aValue = slotValue<T>(matrix, e, end, shape);
      const bValue = slotValue<T>(matrix, e + 1, end, shape);
      const cValue = slotValue<T>(matrix, e + 2, end, shape);
      const dValue = slotValue<T>(matrix, e + 3, end, shape);
      for (let r = first; r < last; r++) {
        const weight = f64(at<T>(weights, r));
        const row = at<u32>(cellStart, at<u16>(cell, r));
        patternWeight += weight;
        add(a, row, weight * aValue);
        add(b, row, weight * bValue);
        add(c, row, weight * cValue);
        add(d, row, weight * dValue);
      }
    }
    accumulateWide<T>(matrix, p, patternWeight, totals, shape);
  }
  accumulateOwn<T>(matrix, batch, weights, totals, shape);
}

/** result = Aᵀ · factors */
function project<T extends number>(
  matrix: Matrix,
  batch: Batch,
  factors: usize,
  result: usize,
  shape: i32,
): void {
  const cell = matrix.cell;
  const cellStart = matrix.cellStart;
  for (let p = batch.from, to = batch.to; p < to; p++) {
    const first = at<u32>(matrix.recordStart, p);
    const last = at<u32>(matrix.recordStart, p + 1);
    const wide = projectWide<T>(matrix, p, factors, shape);
    const from = at<u32>(matrix.slotStart, p);
    const end = at<u32>(matrix.slotStart, p + 1);
    if (from === end) for (let r = first; r < last; r++) put<T>(result, r, <T>wide);
    for (let e = from; e < end; e += 4) {
      const a = slotAddress(matrix, e, end, factors);
      const b = slotAddress(matrix, e + 1, end, factors);
      const c = slotAddress(matrix, e + 2, end, factors);
      const d = slotAddress(matrix, e + 3, end, factors);
      const aValue = slotValue<T>(matrix, e, end, shape);
      const bValue = slotValue<T>(matrix, e + 1, end, shape);
      const cValue = slotValue<T>(matrix, e + 2, end, shape);
      const dValue = slotValue<T>(matrix, e + 3, end, shape);
      for (let r = first; r < last; r++) {
        const row = at<u32>(cellStart, at<u16>(cell, r));
        const sum =
          at<f64>(a, row) * aValue +
          at<f64>(b, row) * bValue +
          (at<f64>(c, row) * cValue + at<f64>(d, row) * dValue);
        put<T>(result, r, <T>(sum + (e === from ? wide : f64(at<T>(result, r)))));
      }
    }
  }
  projectOwn<T>(matrix, batch, factors, result, shape);
}

export function accumulate32(matrix: Matrix, batch: Batch, weights: usize, totals: usize): void {
  accumulate<f32>(matrix, batch, weights, totals, 0);
}

export function accumulate64(matrix: Matrix, batch: Batch, weights: usize, totals: usize, shape: i32): void {
  accumulate<f64>(matrix, batch, weights, totals, shape);
}

export function project32(matrix: Matrix, batch: Batch, factors: usize, result: usize): void {
  project<f32>(matrix, batch, factors, result, 0);
}

export function project64(matrix: Matrix, batch: Batch, factors: usize, result: usize, shape: i32): void {
  project<f64>(matrix, batch, factors, result, shape);
}
