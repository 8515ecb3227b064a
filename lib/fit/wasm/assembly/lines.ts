/** Between lines and slots' rows, four cells at a time. ../lines.ts describes both. `width` is in bytes. */
import { all, multiplyAdd } from './lanes';
import { at } from './matrix';

/** Adds lines `from` up to `to`, times their entries, to those entries' slots. */
export function accumulateLines(
  from: usize,
  to: usize,
  start: usize,
  slot: usize,
  value: usize,
  width: usize,
  bySlot: usize,
  lines: usize,
): void {
  for (let l = from; l < to; l++) {
    const first: usize = at<u32>(start, l);
    const end: usize = at<u32>(start, l + 1);
    for (let i: usize = 0; i < width; i += 16) {
      const four = v128.load(lines + l * width + i);
      for (let e = first; e < end; e++) {
        const sums = bySlot + i + at<u32>(slot, e);
        v128.store(sums, multiplyAdd(four, v128.load32_splat(value + (e << 2)), v128.load(sums)));
      }
    }
  }
}

/** Sets each of those lines to the sum of its entries, times their slots' factors. */
export function projectLines(
  from: usize,
  to: usize,
  start: usize,
  slot: usize,
  value: usize,
  width: usize,
  bySlot: usize,
  lines: usize,
): void {
  for (let l = from; l < to; l++) {
    const first: usize = at<u32>(start, l);
    const end: usize = at<u32>(start, l + 1);
    for (let i: usize = 0; i < width; i += 16) {
      let four = all(0);
      for (let e = first; e < end; e++)
        four = multiplyAdd(
          v128.load(bySlot + i + at<u32>(slot, e)),
          v128.load32_splat(value + (e << 2)),
          four,
        );
      v128.store(lines + l * width + i, four);
    }
  }
}
