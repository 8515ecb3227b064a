/** Between a tile's records, and its runs and their lines. ../tiles.ts describes those. */
import { all, gatherByCell, sumLanes } from './lanes';
import { at, put } from './matrix';

const FULL: u32 = 1;
/** Read from the right place, these mask off the lanes past a run's end. */
const FIRST_LANES = memory.data<i32>([-1, -1, -1, -1, 0, 0, 0]);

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
  for (let run: usize = 0, from: usize = 0; run < runs; run++) {
    const marked = at<u32>(runLine, run);
    const end: usize = at<u16>(runEnd, run);
    const line = lines + (marked & ~FULL);
    const weights = byRecord + (from << 2);
    const count = end - from;
    put<f32>(
      byRun,
      run,
      marked & FULL ? addFull(count, weights, line) : addEach(count, weights, cell + (from << 1), line),
    );
    from = end;
  }
}

function addFull(count: usize, weights: usize, line: usize): f32 {
  let sums = all(0);
  for (; count > 4; count -= 4, weights += 16, line += 16) {
    const four = v128.load(weights);
    v128.store(line, f32x4.add(v128.load(line), four));
    sums = f32x4.add(sums, four);
  }
  const last = v128.and(v128.load(weights), v128.load(FIRST_LANES + ((4 - count) << 2)));
  v128.store(line, f32x4.add(v128.load(line), last));
  return sumLanes(f32x4.add(sums, last));
}

function addEach(count: usize, weights: usize, cell: usize, line: usize): f32 {
  const end = cell + (count << 1);
  let sum: f32 = 0;
  do {
    const weight = load<f32>(weights);
    const place = load<u16>(cell);
    put<f32>(line, place, at<f32>(line, place) + weight);
    sum += weight;
    weights += 4;
  } while ((cell += 2) < end);
  return sum;
}

/**
 * Gives each record its run's number, plus the number at its cell in its run's line. A run is written on to the
 * end of a vector, and the next one writes over what was too much.
 */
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
    const marked = at<u32>(runLine, run);
    const end: usize = at<u16>(runEnd, run);
    const shared = v128.load32_splat(byRun + (run << 2));
    const line = lines + (marked & ~FULL);
    if (marked & FULL) {
      const underRecords = line - (r << 2);
      do v128.store(byRecord + (r << 2), f32x4.add(v128.load(underRecords + (r << 2)), shared));
      while ((r += 4) < end);
    } else {
      do v128.store(byRecord + (r << 2), f32x4.add(gatherByCell(line, cell + (r << 1)), shared));
      while ((r += 4) < end);
    }
    r = end;
  }
}
