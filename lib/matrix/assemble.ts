import { groupBy } from '../common/arrays.js';
import { keyWith } from '../common/random.js';
import { joinChunks, takePatterns, type Chunk } from './chunk.js';
import type { Shard, ShardRows } from './shard.js';

/** Which household and clone each record of a shard is. The fit has no need to know. */
export interface Origins {
  /** For each pattern, its household's row in the survey. */
  readonly household: Uint32Array;
  /** For each record. */
  readonly clone: Uint16Array;
}

/** Joins a state's chunks, which are in order of batch. Each record starts at its survey weight. */
export function assembleShard(
  index: number,
  rows: ShardRows,
  chunks: readonly Chunk[],
): { shard: Shard; origins: Origins } {
  const { household, surveyWeight, householdKey, wide, slots, records, own } = byShape(joinChunks(chunks));
  const key = new Uint32Array(records.cell.length);
  const startWeight = new Float64Array(key.length);
  const ownRecord = new Uint32Array(own.record.length);
  for (let p = 0; p < household.length; p++) {
    for (let r = records.start[p]; r < records.start[p + 1]; r++) {
      key[r] = keyWith(householdKey[p], records.clone[r]);
      startWeight[r] = surveyWeight[p];
    }
    for (let e = own.start[p]; e < own.start[p + 1]; e++) ownRecord[e] = records.start[p] + own.record[e];
  }
  return {
    shard: {
      ...{ index, rows, wide, slots, key, startWeight },
      own: { record: ownRecord, row: own.row, value: own.value },
      recordStart: records.start,
      cell: records.cell,
    },
    origins: { household, clone: records.clone },
  };
}

const LENGTHS_TOLD_APART = 64;

/** Puts patterns whose lists are equally long side by side, so a processor can predict the kernels' loops. */
function byShape(chunk: Chunk): Chunk {
  const shape = new Uint32Array(chunk.household.length);
  for (const { start } of [chunk.records, chunk.slots, chunk.wide]) {
    for (let p = 0; p < shape.length; p++) {
      shape[p] = shape[p] * LENGTHS_TOLD_APART + Math.min(start[p + 1] - start[p], LENGTHS_TOLD_APART - 1);
    }
  }
  return takePatterns(chunk, groupBy(shape, LENGTHS_TOLD_APART ** 3).members);
}

/** The survey row of each of the given records, which are in rising order. */
export function householdsOfRecords(
  { recordStart }: Shard,
  { household }: Origins,
  records: Uint32Array,
): Uint32Array {
  let p = 0;
  return records.map((record) => {
    while (record >= recordStart[p + 1]) p++;
    return household[p];
  });
}
