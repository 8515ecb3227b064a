/** Products of a tile's numbers with its lists of entries, which ../lists.ts writes. */
import { all, gather, multiplyAdd, sumLanes } from './lanes';
import { add, at } from './matrix';

/** The sparse lists come first. A dense one has a value for every place, and no offsets. */
@unmanaged
export class Lists {
  sparse!: usize;
  count!: usize;
  row!: usize;
  unit!: usize;
  start!: usize;
  offset!: usize;
  value!: usize;
}

/** Adds each list's product with the numbers to its row. */
export function accumulateLists(lists: Lists, numbers: usize, byRow: usize): void {
  for (let list: usize = 0; list < lists.count; list++) {
    const first: usize = at<u32>(lists.start, list);
    const length = usize(at<u32>(lists.start, list + 1)) - first;
    const values = lists.value + (first << 2);
    const sum =
      list < lists.sparse
        ? sumSparse(length, lists.offset + (first << 1), values, numbers)
        : sumDense(length, values, numbers);
    add(byRow, at<u32>(lists.row, list), sum * at<f64>(lists.unit, list));
  }
}

/** Adds each list, times its row's factor, to the numbers. */
export function projectLists(lists: Lists, numbers: usize, byRow: usize): void {
  for (let list: usize = 0; list < lists.count; list++) {
    const first: usize = at<u32>(lists.start, list);
    const length = usize(at<u32>(lists.start, list + 1)) - first;
    const values = lists.value + (first << 2);
    const factor = f32(at<f64>(byRow, at<u32>(lists.row, list)) * at<f64>(lists.unit, list));
    if (list < lists.sparse) addSparse(length, lists.offset + (first << 1), values, factor, numbers);
    else addDense(length, values, factor, numbers);
  }
}

function sumSparse(length: usize, offsets: usize, values: usize, numbers: usize): f32 {
  let sums = all(0);
  for (const end = offsets + ((length & ~3) << 1); offsets < end; offsets += 8, values += 16) {
    const four = gather(
      numbers + load<u16>(offsets),
      numbers + load<u16>(offsets, 2),
      numbers + load<u16>(offsets, 4),
      numbers + load<u16>(offsets, 6),
    );
    sums = multiplyAdd(four, v128.load(values), sums);
  }
  let sum = sumLanes(sums);
  for (let e: usize = 0; e < (length & 3); e++)
    sum += load<f32>(numbers + at<u16>(offsets, e)) * at<f32>(values, e);
  return sum;
}

/** No place is twice in a list, so four can be written at once. */
function addSparse(length: usize, offsets: usize, values: usize, factor: f32, numbers: usize): void {
  for (const end = offsets + ((length & ~3) << 1); offsets < end; offsets += 8, values += 16) {
    const a = numbers + load<u16>(offsets);
    const b = numbers + load<u16>(offsets, 2);
    const c = numbers + load<u16>(offsets, 4);
    const d = numbers + load<u16>(offsets, 6);
    store<f32>(a, load<f32>(values) * factor + load<f32>(a));
    store<f32>(b, load<f32>(values, 4) * factor + load<f32>(b));
    store<f32>(c, load<f32>(values, 8) * factor + load<f32>(c));
    store<f32>(d, load<f32>(values, 12) * factor + load<f32>(d));
  }
  for (let e: usize = 0; e < (length & 3); e++) {
    const address = numbers + at<u16>(offsets, e);
    store<f32>(address, at<f32>(values, e) * factor + load<f32>(address));
  }
}

function sumDense(length: usize, values: usize, numbers: usize): f32 {
  let sums = all(0);
  for (let i: usize = 0; i < length << 2; i += 16)
    sums = multiplyAdd(v128.load(numbers + i), v128.load(values + i), sums);
  return sumLanes(sums);
}

function addDense(length: usize, values: usize, factor: f32, numbers: usize): void {
  let i: usize = 0;
  do v128.store(numbers + i, multiplyAdd(v128.load(values + i), all(factor), v128.load(numbers + i)));
  while ((i += 16) < length << 2);
}
