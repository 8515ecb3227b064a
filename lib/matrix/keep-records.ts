import { gather, Growing, takeLists } from '../common/arrays.js';
import type { PatternEntries, Shard } from './shard.js';

/** A shard of only the given records, which are in rising order, and of the patterns that they use. */
export function keepRecords(shard: Shard, records: Uint32Array): Shard {
  const patterns = new Growing(Uint32Array);
  const recordStart = new Growing(Uint32Array);
  const own = { record: new Growing(Uint32Array), from: new Growing(Uint32Array) };
  for (let kept = 0, p = -1, o = 0; kept < records.length; kept++) {
    const record = records[kept];
    if (record >= shard.recordStart[p + 1]) {
      while (record >= shard.recordStart[p + 1]) p++;
      patterns.push(p);
      recordStart.push(kept);
    }
    for (; o < shard.own.record.length && shard.own.record[o] <= record; o++) {
      if (shard.own.record[o] < record) continue;
      own.record.push(kept);
      own.from.push(o);
    }
  }
  recordStart.push(records.length);
  const { used, renumbered } = renumber(gather(shard.profile, patterns.done()), shard.slots.start.length - 1);
  return {
    index: shard.index,
    rows: shard.rows,
    wide: takeEntries(shard.wide, patterns.done()),
    slots: takeEntries(shard.slots, used),
    profile: renumbered,
    own: {
      record: own.record.done(),
      row: gather(shard.own.row, own.from.done()),
      value: gather(shard.own.value, own.from.done()),
    },
    recordStart: recordStart.done(),
    cell: gather(shard.cell, records),
    key: gather(shard.key, records),
    startWeight: gather(shard.startWeight, records),
  };
}

/** Numbers the profiles that are used from 0, in order of first use. */
function renumber(profile: Uint32Array, profiles: number): { used: Uint32Array; renumbered: Uint32Array } {
  const used = new Growing(Uint32Array);
  const numberOf = new Int32Array(profiles).fill(-1);
  const renumbered = profile.map((old) => {
    if (numberOf[old] < 0) {
      numberOf[old] = used.length;
      used.push(old);
    }
    return numberOf[old];
  });
  return { used: used.done(), renumbered };
}

function takeEntries(entries: PatternEntries, patterns: Uint32Array): PatternEntries {
  const { start, items } = takeLists(entries.start, patterns);
  return { start, index: gather(entries.index, items), value: gather(entries.value, items) };
}
