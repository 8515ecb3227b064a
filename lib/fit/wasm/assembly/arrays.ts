/** Small jobs on a tile's float32 numbers. Those that write run on to the end of a vector. */
import { all, gatherByCell, sumLanes } from './lanes';
import { add, at } from './matrix';

/** JavaScript fills a shared memory one number at a time. */
export function fill(count: usize, value: f32, numbers: usize): void {
  const four = all(value);
  for (let i: usize = 0; i < count << 2; i += 16) v128.store(numbers + i, four);
}

export function addUp(count: usize, numbers: usize): f64 {
  let sum: f64 = 0;
  let r: usize = 0;
  for (; r + 16 <= count; r += 16) {
    const first = numbers + (r << 2);
    const halves = f32x4.add(v128.load(first), v128.load(first, 16));
    sum += sumLanes(f32x4.add(halves, f32x4.add(v128.load(first, 32), v128.load(first, 48))));
  }
  for (; r < count; r++) sum += at<f32>(numbers, r);
  return sum;
}

/** Gives each record its cell's number. */
export function spreadByCell(count: usize, cell: usize, byCell: usize, byRecord: usize): void {
  for (let r: usize = 0; r < count; r += 4)
    v128.store(byRecord + (r << 2), gatherByCell(byCell, cell + (r << 1)));
}

export function addByCell(count: usize, cell: usize, byRecord: usize, byCell: usize): void {
  for (let r: usize = 0; r < count; r++) add(byCell, at<u16>(cell, r), at<f32>(byRecord, r));
}
