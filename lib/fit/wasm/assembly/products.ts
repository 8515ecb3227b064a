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

/** totals += A · weights */
function accumulate<T extends number>(
  matrix: Matrix,
  batch: Batch,
  weights: usize,
  totals: usize,
  shape: i32,
): void {
  const recordStart = matrix.recordStart;
  const cell = matrix.cell;
  const cellStart = matrix.cellStart;
  const slotIndex = matrix.slotIndex;
  const slotValue = matrix.slotValue;
  for (let p = batch.from, to = batch.to; p < to; p++) {
    const slotFrom = at<u32>(matrix.slotStart, p);
    const slotTo = at<u32>(matrix.slotStart, p + 1);
    let patternWeight: f64 = 0;
    for (let r = at<u32>(recordStart, p), end = at<u32>(recordStart, p + 1); r < end; r++) {
      const weight = f64(at<T>(weights, r));
      if (weight === 0) continue;
      patternWeight += weight;
      const cellTotals = totals + (at<u32>(cellStart, at<u16>(cell, r)) << 3);
      for (let e = slotFrom; e < slotTo; e++) {
        add(cellTotals, at<u32>(slotIndex, e), weight * shaped<T>(at<f64>(slotValue, e), shape));
      }
    }
    if (patternWeight === 0) continue;
    const wideIndex = matrix.wideIndex;
    const wideValue = matrix.wideValue;
    for (let e = at<u32>(matrix.wideStart, p), end = at<u32>(matrix.wideStart, p + 1); e < end; e++) {
      add(totals, at<u32>(wideIndex, e), patternWeight * shaped<T>(at<f64>(wideValue, e), shape));
    }
  }
  const ownRecord = matrix.ownRecord;
  const ownRow = matrix.ownRow;
  const ownValue = matrix.ownValue;
  for (let e = batch.ownFrom, end = batch.ownTo; e < end; e++) {
    const weight = f64(at<T>(weights, at<u32>(ownRecord, e)));
    add(totals, at<u32>(ownRow, e), weight * shaped<T>(at<f64>(ownValue, e), shape));
  }
}

/** result = Aᵀ · factors */
function project<T extends number>(
  matrix: Matrix,
  batch: Batch,
  factors: usize,
  result: usize,
  shape: i32,
): void {
  const recordStart = matrix.recordStart;
  const cell = matrix.cell;
  const cellStart = matrix.cellStart;
  const slotIndex = matrix.slotIndex;
  const slotValue = matrix.slotValue;
  for (let p = batch.from, to = batch.to; p < to; p++) {
    const wideIndex = matrix.wideIndex;
    const wideValue = matrix.wideValue;
    let wide: f64 = 0;
    for (let e = at<u32>(matrix.wideStart, p), end = at<u32>(matrix.wideStart, p + 1); e < end; e++) {
      wide += at<f64>(factors, at<u32>(wideIndex, e)) * shaped<T>(at<f64>(wideValue, e), shape);
    }
    const slotFrom = at<u32>(matrix.slotStart, p);
    const slotTo = at<u32>(matrix.slotStart, p + 1);
    for (let r = at<u32>(recordStart, p), end = at<u32>(recordStart, p + 1); r < end; r++) {
      const cellFactors = factors + (at<u32>(cellStart, at<u16>(cell, r)) << 3);
      let sum = wide;
      for (let e = slotFrom; e < slotTo; e++) {
        sum += at<f64>(cellFactors, at<u32>(slotIndex, e)) * shaped<T>(at<f64>(slotValue, e), shape);
      }
      put<T>(result, r, <T>sum);
    }
  }
  const ownRecord = matrix.ownRecord;
  const ownRow = matrix.ownRow;
  const ownValue = matrix.ownValue;
  for (let e = batch.ownFrom, end = batch.ownTo; e < end; e++) {
    const r = at<u32>(ownRecord, e);
    const term = at<f64>(factors, at<u32>(ownRow, e)) * shaped<T>(at<f64>(ownValue, e), shape);
    put<T>(result, r, <T>(f64(at<T>(result, r)) + term));
  }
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
