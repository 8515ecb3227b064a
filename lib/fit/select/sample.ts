/**
 * A balanced draw from a dense fit: systematic sampling in each cell, with probability in proportion to weight
 * times leverage, along an order that puts similar records side by side.
 */
import { gather, groupBy } from '../../common/arrays.js';
import { keyFor, keyWith, uniform } from '../../common/random.js';
import { cellCount, type PatternEntries, type Shard } from '../../matrix/shard.js';
import type { Part } from '../part.js';
import { Entries } from '../wasm/resident.js';
import { cellCensus } from './budget.js';
import type { Choice } from './choice.js';

/** How far leverage tilts the draw. None would give the largest ESS, and leave thin targets with few records. */
const TILT = 0.5;

/**
 * The merit of each record is its chance of being drawn. `squared` is Σ w·a² for each row, at the dense
 * weights w.
 */
export function drawSample(
  part: Part,
  weights: Float64Array,
  squared: Float64Array,
  budget: Float64Array,
  seed: number,
): Choice {
  const { shard } = part.resident;
  const { cell, recordStart } = shard;
  const chance = inclusionChances(shard, sizes(part, weights, squared), budget);
  const key = keyWith(keyFor(seed, 'sample'), shard.index);
  // Starting clear of 0 and 1 means that rounding in the running sum cannot change the count.
  const position = budget.map((_, c) => 1e-4 + (1 - 2e-4) * uniform(key, c));
  const kept = new Uint8Array(cell.length);
  for (const p of similarTogether(shard)) {
    for (let r = recordStart[p]; r < recordStart[p + 1]; r++) {
      if (chance[r] < 1 && (position[cell[r]] += chance[r]) < 1) continue;
      if (chance[r] < 1) position[cell[r]] -= 1;
      kept[r] = 1;
    }
  }
  const merit = new Float32Array(chance.length);
  for (let r = 0; r < merit.length; r++) merit[r] = chance[r] > 0 ? chance[r] : -Infinity;
  return { kept, merit };
}

/** Leverage is taken from the Hessian's diagonal alone: Σ a² ÷ Σ w·a² over the record's rows. */
function sizes({ resident, importance }: Part, weights: Float64Array, squared: Float64Array): Float64Array {
  const { shard, arena } = resident;
  const release = arena.mark();
  const leverage = resident.perRecord();
  resident.project(
    squared.map((sum, row) => (importance[row] > 0 && sum > 0 ? 1 / sum : 0)),
    leverage,
    Entries.squared,
  );
  const size = new Float64Array(weights.length);
  for (let r = 0; r < size.length; r++) size[r] = weights[r] * leverage[r];
  const { weight } = cellCensus(shard, weights);
  const mean = cellCensus(shard, size).weight.map((sum, cell) => sum / weight[cell] || 1);
  for (let r = 0; r < size.length; r++) {
    size[r] =
      weights[r] > 0 ? weights[r] * Math.sqrt(1 - TILT + (TILT * leverage[r]) / mean[shard.cell[r]]) : 0;
  }
  release();
  return size;
}

/** Turns sizes into chances of at most 1 that add up to each cell's budget. */
function inclusionChances(shard: Shard, size: Float64Array, budget: Float64Array): Float64Array {
  const { cell } = shard;
  const certain = new Uint8Array(size.length);
  const left = budget.slice();
  const rest = new Float64Array(cellCount(shard));
  for (let changed = true; changed;) {
    changed = false;
    rest.fill(0);
    for (let r = 0; r < size.length; r++) if (!certain[r]) rest[cell[r]] += size[r];
    const rate = left.map((count, c) => (rest[c] > 0 ? count / rest[c] : 0));
    for (let r = 0; r < size.length; r++) {
      if (certain[r] || size[r] * rate[cell[r]] < 1) continue;
      certain[r] = 1;
      left[cell[r]]--;
      changed = true;
    }
  }
  for (let r = 0; r < size.length; r++)
    size[r] = certain[r] ? 1 : size[r] && (size[r] * left[cell[r]]) / rest[cell[r]];
  return size;
}

/** Patterns in dictionary order of their entries, which for households is by make-up and age, then income. */
function similarTogether(shard: Shard): Uint32Array {
  const compare = ({ start, index, value }: PatternEntries, p: number, q: number): number => {
    const length = start[p + 1] - start[p];
    let order = length - (start[q + 1] - start[q]);
    for (let e = 0; order === 0 && e < length; e++) order = index[start[p] + e] - index[start[q] + e];
    for (let e = 0; order === 0 && e < length; e++) order = value[start[p] + e] - value[start[q] + e];
    return order;
  };
  const { slots, wide, profile } = shard;
  const profiles = new Uint32Array(slots.start.length - 1)
    .map((_, p) => p)
    .sort((p, q) => compare(slots, p, q));
  const rank = new Uint32Array(profiles.length);
  profiles.forEach((p, place) => (rank[p] = place));
  const { start, members } = groupBy(gather(rank, profile), rank.length);
  for (let place = 0; place < rank.length; place++)
    members.subarray(start[place], start[place + 1]).sort((p, q) => compare(wide, p, q) || p - q);
  return members;
}
