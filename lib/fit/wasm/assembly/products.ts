/** The two float64 products with the factored matrix. `I` is the type of its indices. */
import { add, at, indexAt, Matrix, put } from './matrix';

const ABSOLUTE = 1;
const SQUARED = 2;

function shaped(value: f64, shape: i32): f64 {
  if (shape === 0) return value;
  if (shape === ABSOLUTE) return abs(value);
  return shape === SQUARED ? value * value : 1;
}

/** Slot entries are taken four at a time, to stay in registers over a pattern's records. Zeros pad the last. */
function slotValue(matrix: Matrix, entry: u32, end: u32, shape: i32): f64 {
  return shaped(at<f64>(matrix.slotValue, min(entry, end - 1)), shape) * f64(entry < end);
}

/** Where a slot is in the first cell's part of a vector by row, if that cell began at row 0. */
function slotAddress<I extends number>(matrix: Matrix, entry: u32, end: u32, byRow: usize): usize {
  return byRow + (indexAt<I>(matrix.slotIndex, min(entry, end - 1)) << 3);
}

function accumulateWide<I extends number>(
  matrix: Matrix,
  p: usize,
  patternWeight: f64,
  totals: usize,
  shape: i32,
): void {
  const wideIndex = matrix.wideIndex;
  const wideValue = matrix.wideValue;
  for (let e = at<u32>(matrix.wideStart, p), end = at<u32>(matrix.wideStart, p + 1); e < end; e++) {
    add(totals, indexAt<I>(wideIndex, e), patternWeight * shaped(at<f64>(wideValue, e), shape));
  }
}

function projectWide<I extends number>(matrix: Matrix, p: usize, factors: usize, shape: i32): f64 {
  const wideIndex = matrix.wideIndex;
  const wideValue = matrix.wideValue;
  let wide: f64 = 0;
  for (let e = at<u32>(matrix.wideStart, p), end = at<u32>(matrix.wideStart, p + 1); e < end; e++) {
    wide += at<f64>(factors, indexAt<I>(wideIndex, e)) * shaped(at<f64>(wideValue, e), shape);
  }
  return wide;
}

function accumulateOwn<I extends number>(matrix: Matrix, weights: usize, totals: usize, shape: i32): void {
  const ownRecord = matrix.ownRecord;
  const ownRow = matrix.ownRow;
  const ownValue = matrix.ownValue;
  for (let e: usize = 0, end = matrix.ownEntries; e < end; e++) {
    const weight = at<f64>(weights, at<u32>(ownRecord, e));
    add(totals, indexAt<I>(ownRow, e), weight * shaped(at<f64>(ownValue, e), shape));
  }
}

function projectOwn<I extends number>(matrix: Matrix, factors: usize, result: usize, shape: i32): void {
  const ownRecord = matrix.ownRecord;
  const ownRow = matrix.ownRow;
  const ownValue = matrix.ownValue;
  for (let e: usize = 0, end = matrix.ownEntries; e < end; e++) {
    const r = at<u32>(ownRecord, e);
    const term = at<f64>(factors, indexAt<I>(ownRow, e)) * shaped(at<f64>(ownValue, e), shape);
    add(result, r, term);
  }
}

/** totals += A · weights */
export function accumulate<I extends number>(
  matrix: Matrix,
  weights: usize,
  totals: usize,
  shape: i32,
): void {
  const cell = matrix.cell;
  const cellStart = matrix.cellStart;
  for (let p: usize = 0, to = matrix.patterns; p < to; p++) {
    const first = at<u32>(matrix.recordStart, p);
    const last = at<u32>(matrix.recordStart, p + 1);
    let patternWeight: f64 = 0;
    const profile = at<u32>(matrix.profile, p);
    const from = at<u32>(matrix.slotStart, profile);
    const end = at<u32>(matrix.slotStart, profile + 1);
    if (from === end) for (let r = first; r < last; r++) patternWeight += at<f64>(weights, r);
    for (let e = from; e < end; e += 4) {
      patternWeight = 0;
      const a = slotAddress<I>(matrix, e, end, totals);
      const b = slotAddress<I>(matrix, e + 1, end, totals);
      const c = slotAddress<I>(matrix, e + 2, end, totals);
      const d = slotAddress<I>(matrix, e + 3, end, totals);
      const aValue = slotValue(matrix, e, end, shape);
      const bValue = slotValue(matrix, e + 1, end, shape);
      const cValue = slotValue(matrix, e + 2, end, shape);
      const dValue = slotValue(matrix, e + 3, end, shape);
      for (let r = first; r < last; r++) {
        const weight = at<f64>(weights, r);
        const row = at<u32>(cellStart, at<u16>(cell, r));
        patternWeight += weight;
        add(a, row, weight * aValue);
        add(b, row, weight * bValue);
        add(c, row, weight * cValue);
        add(d, row, weight * dValue);
      }
    }
    accumulateWide<I>(matrix, p, patternWeight, totals, shape);
  }
  accumulateOwn<I>(matrix, weights, totals, shape);
}

/** result = Aᵀ · factors */
export function project<I extends number>(matrix: Matrix, factors: usize, result: usize, shape: i32): void {
  const cell = matrix.cell;
  const cellStart = matrix.cellStart;
  for (let p: usize = 0, to = matrix.patterns; p < to; p++) {
    const first = at<u32>(matrix.recordStart, p);
    const last = at<u32>(matrix.recordStart, p + 1);
    const wide = projectWide<I>(matrix, p, factors, shape);
    const profile = at<u32>(matrix.profile, p);
    const from = at<u32>(matrix.slotStart, profile);
    const end = at<u32>(matrix.slotStart, profile + 1);
    if (from === end) for (let r = first; r < last; r++) put<f64>(result, r, wide);
    for (let e = from; e < end; e += 4) {
      const a = slotAddress<I>(matrix, e, end, factors);
      const b = slotAddress<I>(matrix, e + 1, end, factors);
      const c = slotAddress<I>(matrix, e + 2, end, factors);
      const d = slotAddress<I>(matrix, e + 3, end, factors);
      const aValue = slotValue(matrix, e, end, shape);
      const bValue = slotValue(matrix, e + 1, end, shape);
      const cValue = slotValue(matrix, e + 2, end, shape);
      const dValue = slotValue(matrix, e + 3, end, shape);
      for (let r = first; r < last; r++) {
        const row = at<u32>(cellStart, at<u16>(cell, r));
        const sum =
          at<f64>(a, row) * aValue +
          at<f64>(b, row) * bValue +
          (at<f64>(c, row) * cValue + at<f64>(d, row) * dValue);
        put<f64>(result, r, sum + (e === from ? wide : at<f64>(result, r)));
      }
    }
  }
  projectOwn<I>(matrix, factors, result, shape);
}
