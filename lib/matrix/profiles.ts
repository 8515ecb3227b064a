/** Finds the patterns that have the same slot entries. Most do, since district targets mostly count people. */
import type { PatternEntries } from './shard.js';

export interface Profiles {
  /** For each chunk, the profile of each of its patterns. */
  readonly of: readonly Uint32Array[];
  /** For each profile, the first pattern that has it. */
  readonly examples: readonly { readonly entries: PatternEntries; readonly pattern: number }[];
}

export function findProfiles(chunks: readonly PatternEntries[]): Profiles {
  const examples: Profiles['examples'][number][] = [];
  const patterns = chunks.reduce((sum, { start }) => sum + start.length, 0);
  const bits = Math.ceil(Math.log2(2 * patterns));
  // Open addressing. A bucket holds one more than its profile, or 0.
  const buckets = new Uint32Array(2 ** bits);
  const of = chunks.map((entries) => {
    const profile = new Uint32Array(entries.start.length - 1);
    for (let pattern = 0; pattern < profile.length; pattern++) {
      let bucket = hash(entries, pattern) >>> (32 - bits);
      while (buckets[bucket] > 0 && !isSame(entries, pattern, examples[buckets[bucket] - 1]))
        bucket = (bucket + 1) % buckets.length;
      buckets[bucket] ||= examples.push({ entries, pattern });
      profile[pattern] = buckets[bucket] - 1;
    }
    return profile;
  });
  return { of, examples };
}

const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

function hash({ start, index, value }: PatternEntries, pattern: number): number {
  let bits = 0;
  for (let e = start[pattern]; e < start[pattern + 1]; e++) {
    number[0] = value[e];
    bits = Math.imul(bits ^ (bits >>> 15) ^ halves[1] ^ index[e], 0x9e3779b1);
    bits = Math.imul(bits ^ (bits >>> 15) ^ halves[0], 0x9e3779b1);
  }
  return bits;
}

function isSame(
  { start, index, value }: PatternEntries,
  pattern: number,
  other: Profiles['examples'][number],
): boolean {
  const { entries } = other;
  const from = entries.start[other.pattern];
  if (start[pattern + 1] - start[pattern] !== entries.start[other.pattern + 1] - from) return false;
  for (let e = start[pattern], f = from; e < start[pattern + 1]; e++, f++)
    if (index[e] !== entries.index[f] || value[e] !== entries.value[f]) return false;
  return true;
}
