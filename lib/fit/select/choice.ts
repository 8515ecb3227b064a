import { gather, groupBy } from '../../common/arrays.js';
import { cellCount, type Shard } from '../../matrix/shard.js';

/** Which of a shard's records are kept. */
export interface Choice {
  /** 1 or 0 for each record. */
  readonly kept: Uint8Array;
  /** How much each record deserves its place. One that cannot be kept has −∞. */
  readonly merit: Float32Array;
}

/** Keeps the records of highest merit in each cell. Of equals, the first are kept. */
export function keepBest(shard: Shard, merit: Float32Array, budget: Float64Array): Choice {
  const kept = new Uint8Array(merit.length);
  const { start, members } = groupBy(shard.cell, cellCount(shard));
  budget.forEach((count, cell) => {
    if (count === 0) return;
    const records = members.subarray(start[cell], start[cell + 1]);
    const sorted = gather(merit, records).sort();
    const threshold = sorted[sorted.length - count];
    let ties = count - (sorted.length - 1 - sorted.lastIndexOf(threshold));
    for (const r of records) if (merit[r] > threshold || (merit[r] === threshold && ties-- > 0)) kept[r] = 1;
  });
  return { kept, merit };
}
