/** The weights from which the refit of gated records sets out. */
import { gather } from '../../common/arrays.js';
import type { Shard } from '../../matrix/shard.js';
import type { CellCensus } from './budget.js';

/**
 * Gates keep heavy records more often than light ones, as sampling in proportion to size would, so the start
 * weights alone would count heaviness twice. They are flattened, by the power that gives the kept records the
 * mean log start of all records, and then raised to carry their whole cell.
 */
export function priorOfKept(shard: Shard, records: Uint32Array, census: CellCensus): Float64Array {
  const { startWeight, cell } = shard;
  const mean = census.weight.map((weight, c) => weight / census.records[c]);
  const logSize = new Float64Array(cell.length);
  for (let r = 0; r < cell.length; r++)
    logSize[r] = startWeight[r] && Math.log(startWeight[r] / mean[cell[r]]);
  const [keptSize, keptCell] = [gather(logSize, records), gather(cell, records)];
  const priorAt = (power: number): Float64Array => {
    const prior = keptSize.map((size) => Math.exp(power * size));
    const carried = new Float64Array(mean.length);
    prior.forEach((weight, kept) => (carried[keptCell[kept]] += weight));
    return prior.map((weight, kept) => (weight * census.weight[keptCell[kept]]) / carried[keptCell[kept]]);
  };
  const wanted = weightedMean(logSize, startWeight);
  const isTooHeavy = (power: number): boolean => weightedMean(keptSize, priorAt(power)) > wanted + 1e-9;
  let [low, high] = [0, 1];
  if (!isTooHeavy(high)) return priorAt(high);
  while (high - low > 0.02) {
    if (isTooHeavy((low + high) / 2)) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return priorAt(low);
}

function weightedMean(values: Float64Array, weights: Float64Array): number {
  let [sum, weight] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    sum += values[i] * weights[i];
    weight += weights[i];
  }
  return sum / weight;
}
