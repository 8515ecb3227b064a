/** Shares the record budget among cells, so that each district is as well served as its size deserves. */
import { total } from '../../common/arrays.js';
import { InputError } from '../../common/errors.js';
import { formatCount, formatPlural } from '../../common/format.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import type { Team } from '../team.js';

/** However small a cell is, it gets this part of an equal share. */
const LEAST_SHARE = 0.25;

export interface CellCensus {
  readonly weight: Float64Array;
  /** The records that have any weight. */
  readonly records: Float64Array;
}

export function cellCensus(shard: Shard, weights: Float64Array): CellCensus {
  const census = { weight: new Float64Array(cellCount(shard)), records: new Float64Array(cellCount(shard)) };
  const { cell } = shard;
  for (let r = 0; r < cell.length; r++) {
    census.weight[cell[r]] += weights[r];
    if (weights[r] > 0) census.records[cell[r]]++;
  }
  return census;
}

export function checkBudget(budget: number, records: number, cells: number): void {
  if (budget > records) {
    throw new InputError(
      `fit.records is ${formatCount(budget)}, but there are only ${formatPlural(records, 'record')} with a weight; ` +
        'lower it, or raise clones',
    );
  }
  if (budget < cells) {
    throw new InputError(
      `fit.records is ${formatCount(budget)}, which is too small: each of the ${formatCount(cells)} districts ` +
        'or other areas must keep a record',
    );
  }
}

/** For each shard owned, the number of records that each of its cells keeps. */
export async function shareBudget(
  team: Team,
  shards: readonly Shard[],
  censuses: readonly CellCensus[],
  budget: number,
): Promise<Float64Array[]> {
  const weights = await team.gather(censuses.map((census) => census.weight));
  const records = await team.gather(censuses.map((census) => census.records));
  const flat = (byShard: Float64Array[]): number[] => byShard.flatMap((cells) => [...cells]);
  const shares = apportion(flat(weights), flat(records), budget);
  return shards.map((shard) => {
    const first = total(weights.slice(0, shard.index).map((cells) => cells.length));
    return Float64Array.from(shares.slice(first, first + cellCount(shard)));
  });
}

/** Whole numbers that add up to `budget`, in proportion to weight as far as each cell's limits allow. */
export function apportion(weight: readonly number[], records: readonly number[], budget: number): number[] {
  const cells = records.filter((count) => count > 0).length;
  checkBudget(budget, total(records), cells);
  const least = Math.max(1, Math.floor((LEAST_SHARE * budget) / cells));
  const sharesAt = (rate: number): number[] =>
    weight.map((size, cell) => Math.min(Math.max(Math.round(size * rate), least), records[cell]));
  let [low, high] = [0, 1 / total(weight)];
  while (total(sharesAt(high)) < budget) high *= 2;
  for (let halving = 0; halving < 64; halving++) {
    const middle = (low + high) / 2;
    if (total(sharesAt(middle)) < budget) low = middle;
    else high = middle;
  }
  // Cells of equal weight gain their next record at the same rate, and the first of them get it.
  const [shares, upper] = [sharesAt(low), sharesAt(high)];
  let spare = budget - total(shares);
  return shares.map((share, cell) => {
    const extra = Math.min(upper[cell] - share, spare);
    spare -= extra;
    return share + extra;
  });
}
