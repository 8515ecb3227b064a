/** An epoch's float32 products over one tile. ../tiles.ts and ../lists.ts describe the layout. */
import { all, gather, multiplyAdd, sumLanes } from './lanes';
import { add, at, put } from './matrix';

/** Adds each record's weight to its cell in its run's line, and writes each run's whole weight. */
export function accumulateRuns(
  runs: usize,
  runEnd: usize,
  runLine: usize,
  cell: usize,
  lines: usize,
  byRecord: usize,
  byRun: usize,
): void {
  for (let run: usize = 0, r: usize = 0; run < runs; run++) {
    const line = lines + at<u32>(runLine, run);
    const end: usize = at<u16>(runEnd, run);
    let sum: f32 = 0;
    do {
      const weight = at<f32>(byRecord, r);
      const place = at<u16>(cell, r);
      put<f32>(line, place, at<f32>(line, place) + weight);
      sum += weight;
    } while (++r < end);
    put<f32>(byRun, run, sum);
  }
}

/** Gives each record its run's number, plus the number at its cell in its run's line. */
export function projectRuns(
  runs: usize,
  runEnd: usize,
  runLine: usize,
  cell: usize,
  lines: usize,
  byRecord: usize,
  byRun: usize,
): void {
  for (let run: usize = 0, r: usize = 0; run < runs; run++) {
    const line = lines + at<u32>(runLine, run);
    const end: usize = at<u16>(runEnd, run);
    const shared = at<f32>(byRun, run);
    do put<f32>(byRecord, r, at<f32>(line, at<u16>(cell, r)) + shared);
    while (++r < end);
  }
}

/** Adds each list's product with the tile's numbers to its row. */
export function accumulateLists(
  lists: usize,
  listRow: usize,
  listUnit: usize,
  listStart: usize,
  place: usize,
  value: usize,
  tile: usize,
  byRow: usize,
): void {
  for (let list: usize = 0; list < lists; list++) {
    let e: usize = at<u32>(listStart, list);
    const end: usize = at<u32>(listStart, list + 1);
    let sums = all(0);
    for (; e + 4 <= end; e += 4) {
      const places = place + (e << 1);
      const four = gather(
        tile + load<u16>(places),
        tile + load<u16>(places, 2),
        tile + load<u16>(places, 4),
        tile + load<u16>(places, 6),
      );
      sums = multiplyAdd(four, v128.load(value + (e << 2)), sums);
    }
    let sum = sumLanes(sums);
    for (; e < end; e++) sum += load<f32>(tile + at<u16>(place, e)) * at<f32>(value, e);
    add(byRow, at<u32>(listRow, list), sum * at<f64>(listUnit, list));
  }
}

/** Adds each list, times its row's factor, to the tile's numbers. No place is twice in a list. */
export function projectLists(
  lists: usize,
  listRow: usize,
  listUnit: usize,
  listStart: usize,
  place: usize,
  value: usize,
  tile: usize,
  byRow: usize,
): void {
  for (let list: usize = 0; list < lists; list++) {
    let e: usize = at<u32>(listStart, list);
    const end: usize = at<u32>(listStart, list + 1);
    const factor = f32(at<f64>(byRow, at<u32>(listRow, list)) * at<f64>(listUnit, list));
    const factors = all(factor);
    for (; e + 4 <= end; e += 4) {
      const places = place + (e << 1);
      const a = tile + load<u16>(places);
      const b = tile + load<u16>(places, 2);
      const c = tile + load<u16>(places, 4);
      const d = tile + load<u16>(places, 6);
      const four = multiplyAdd(v128.load(value + (e << 2)), factors, gather(a, b, c, d));
      v128.store32_lane(a, four, 0);
      v128.store32_lane(b, four, 1);
      v128.store32_lane(c, four, 2);
      v128.store32_lane(d, four, 3);
    }
    for (; e < end; e++) {
      const address = tile + at<u16>(place, e);
      store<f32>(address, at<f32>(value, e) * factor + load<f32>(address));
    }
  }
}
