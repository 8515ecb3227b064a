/**
 * Between lines and slots' rows, four cells at a time. ../lines.ts describes both. `width` is in bytes. A line has
 * the entries from one address in `start` up to the next, each the offset of a slot and then a value.
 */
import { all, multiplyAdd } from './lanes';
import { at } from './matrix';

const ENTRY_BYTES = 8;

/** Adds lines `from` up to `to`, times their entries, to those entries' slots. */
export function accumulateLines(
  from: usize,
  to: usize,
  start: usize,
  width: usize,
  bySlot: usize,
  lines: usize,
): void {
  for (let l = from; l < to; l++) {
    const first: usize = at<u32>(start, l);
    const end: usize = at<u32>(start, l + 1);
    for (let column = bySlot, place = lines + l * width; column < bySlot + width; column += 16, place += 16) {
      const four = v128.load(place);
      for (let entry = first; entry < end; entry += ENTRY_BYTES) {
        const sums = column + load<u32>(entry);
        v128.store(sums, multiplyAdd(four, v128.load32_splat(entry, 4), v128.load(sums)));
      }
    }
  }
}

/** Sets each of those lines to the sum of its entries, times their slots' factors. */
export function projectLines(
  from: usize,
  to: usize,
  start: usize,
  width: usize,
  bySlot: usize,
  lines: usize,
): void {
  for (let l = from; l < to; l++) {
    const first: usize = at<u32>(start, l);
    const end: usize = at<u32>(start, l + 1);
    for (let column = bySlot, place = lines + l * width; column < bySlot + width; column += 16, place += 16) {
      let four = all(0);
      for (let entry = first; entry < end; entry += ENTRY_BYTES)
        four = multiplyAdd(v128.load(column + load<u32>(entry)), v128.load32_splat(entry, 4), four);
      v128.store(place, four);
    }
  }
}
