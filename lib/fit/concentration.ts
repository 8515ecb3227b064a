/**
 * How far each target rests on a few sources. Clones of one household are not independent evidence, so their
 * contributions are added before they are compared.
 */
import { groupBy, spanOf } from '../common/arrays.js';
import { NO_TARGET, type Shard } from '../matrix/shard.js';

/** A source that leads a shared row need not lead it in every shard, so each shard names several. */
const SHARED_LEADERS = 8;

export interface ShardConcentration {
  /** For each row: the sum of its sources' absolute contributions, and how many contribute. */
  readonly gross: Float64Array;
  readonly sources: Float64Array;
  /** The largest contributions to each row. */
  readonly leaderRow: Uint32Array;
  readonly leaderSource: Uint32Array;
  readonly leaderAmount: Float64Array;
}

/** `sourceOf` gives each pattern's source. */
export function concentrationIn(
  shard: Shard,
  sourceOf: Uint32Array,
  weights: Float64Array,
): ShardConcentration {
  const { wide, slots, profile, own, recordStart, cell, rows } = shard;
  const gross = new Float64Array(rows.target.length);
  const sources = new Float64Array(gross.length);
  const leaders = Array.from(gross, (): { source: number; amount: number }[] => []);
  const toLead = new Float64Array(gross.length);
  const amounts = new Float64Array(gross.length);
  const touched: number[] = [];
  const add = (row: number, amount: number): void => {
    if (amounts[row] === 0) touched.push(row);
    amounts[row] += amount;
  };
  const settle = (source: number): void => {
    for (const row of touched) {
      const amount = Math.abs(amounts[row]);
      amounts[row] = 0;
      gross[row] += amount;
      if (amount > 0) sources[row]++;
      if (amount <= toLead[row]) continue;
      const places = row < rows.shared ? SHARED_LEADERS : 1;
      leaders[row] = [...leaders[row], { source, amount }]
        .sort((a, b) => b.amount - a.amount)
        .slice(0, places);
      if (leaders[row].length === places) toLead[row] = leaders[row][places - 1].amount;
    }
    touched.length = 0;
  };

  const ownStart = groupBy(own.record, cell.length).start;
  const addPattern = (p: number): void => {
    let patternWeight = 0;
    for (let r = recordStart[p]; r < recordStart[p + 1]; r++) {
      const weight = weights[r];
      if (weight === 0) continue;
      patternWeight += weight;
      const first = rows.cellStart[cell[r]];
      for (let e = slots.start[profile[p]]; e < slots.start[profile[p] + 1]; e++)
        add(first + slots.index[e], weight * slots.value[e]);
      for (let e = ownStart[r]; e < ownStart[r + 1]; e++) add(own.row[e], weight * own.value[e]);
    }
    if (patternWeight === 0) return;
    for (let e = wide.start[p]; e < wide.start[p + 1]; e++) add(wide.index[e], patternWeight * wide.value[e]);
  };
  const { start, members } = groupBy(sourceOf, spanOf(sourceOf));
  for (let source = 0; source + 1 < start.length; source++) {
    for (let i = start[source]; i < start[source + 1]; i++) addPattern(members[i]);
    settle(source);
  }
  const all = leaders.flatMap((list, row) => list.map((leader) => ({ row, ...leader })));
  return {
    gross,
    sources,
    leaderRow: Uint32Array.from(all, ({ row }) => row),
    leaderSource: Uint32Array.from(all, ({ source }) => source),
    leaderAmount: Float64Array.from(all, ({ amount }) => amount),
  };
}

/** For each target. */
export interface Concentration {
  readonly topSource: Uint32Array;
  /** Its share of the gross total, or 0 if nothing contributes. For a shared row this is a lower bound. */
  readonly topShare: Float64Array;
}

export function concentrationByTarget(
  shards: readonly (ShardConcentration & { readonly target: Int32Array })[],
  targets: number,
): Concentration {
  const gross = new Float64Array(targets);
  const topSource = new Uint32Array(targets);
  const topAmount = new Float64Array(targets);
  const amounts = new Map<string, number>();
  for (const shard of shards) {
    shard.target.forEach((target, row) => {
      if (target !== NO_TARGET) gross[target] += shard.gross[row];
    });
    shard.leaderRow.forEach((row, i) => {
      const [target, source] = [shard.target[row], shard.leaderSource[i]];
      if (target === NO_TARGET) return;
      const amount = (amounts.get(`${target} ${source}`) ?? 0) + shard.leaderAmount[i];
      amounts.set(`${target} ${source}`, amount);
      if (amount > topAmount[target]) [topSource[target], topAmount[target]] = [source, amount];
    });
  }
  return { topSource, topShare: topAmount.map((amount, target) => amount && amount / gross[target]) };
}
