/** Between a tile's records, and its runs and their lines. ../tiles.ts describes those. */
import { gatherByCell } from './lanes';
import { at, put } from './matrix';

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
  const firstCell = cell;
  for (let run: usize = 0; run < runs; run++) {
    const line = lines + at<u32>(runLine, run);
    const end = firstCell + (usize(at<u16>(runEnd, run)) << 1);
    let sum: f32 = 0;
    do {
      const weight = load<f32>(byRecord);
      const place = load<u16>(cell);
      put<f32>(line, place, at<f32>(line, place) + weight);
      sum += weight;
      byRecord += 4;
    } while ((cell += 2) < end);
    put<f32>(byRun, run, sum);
  }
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
    const line = lines + at<u32>(runLine, run);
    const end: usize = at<u16>(runEnd, run);
    const shared = v128.load32_splat(byRun + (run << 2));
    do v128.store(byRecord + (r << 2), f32x4.add(gatherByCell(line, cell + (r << 1)), shared));
    while ((r += 4) < end);
    r = end;
  }
}
