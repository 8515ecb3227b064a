/** Shares shards among at most `owners` threads or calibrators, dearest first. No owner is left with none. */
export function assignShards(costs: readonly number[], owners: number): number[][] {
  const shares = Array.from({ length: Math.min(owners, costs.length) }, () => ({
    load: 0,
    shards: [] as number[],
  }));
  for (const shard of [...costs.keys()].sort((a, b) => costs[b] - costs[a])) {
    const lightest = shares.reduce((least, share) => (share.load < least.load ? share : least));
    lightest.shards.push(shard);
    lightest.load += Math.max(costs[shard], 1);
  }
  return shares.map(({ shards }) => shards.sort((a, b) => a - b));
}

/** The time that an epoch takes on a shard, in units of one record's. */
export function shardCost({
  records,
  patterns,
}: {
  readonly records: number;
  readonly patterns: number;
}): number {
  return records + 2.5 * patterns;
}
