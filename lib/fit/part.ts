import { total } from '../common/arrays.js';
import { NO_TARGET } from '../matrix/shard.js';
import { cellCensus } from './select/budget.js';
import type { Team } from './team.js';
import { Entries, type ResidentShard } from './wasm/resident.js';

/** What to fit, by position of target. A target of no importance is estimated but not fitted. */
export interface Goals {
  readonly value: Float64Array;
  readonly importance: Float64Array;
}

/** A shard with what the fit knows of its rows. Figures for shared rows cover all shards. */
export interface Part {
  readonly resident: ResidentShard;
  readonly value: Float64Array;
  /** What a row's error is relative to. */
  readonly scale: Float64Array;
  /** Zero for a row that is not fitted, or that no record can move. */
  readonly importance: Float64Array;
  /** Σ w·a, Σ w·|a| and Σ w·a² over a row's entries a, at the start weights w. */
  readonly start: Record<'estimate' | 'absolute' | 'squared', Float64Array>;
  /** What a 100% miss costs, in cells' worth of weight, before importance. */
  readonly strength: Float64Array;
  /** The mean start weight of a cell. */
  readonly cellWeight: number;
  /** The typical ln(target ÷ start estimate). It is far from 0 when start weights are all ones, say. */
  readonly shortfall: number;
}

export function errorScale(value: number): number {
  return Math.abs(value) || 1;
}

export async function prepareParts(
  team: Team,
  residents: readonly ResidentShard[],
  goals: Goals,
): Promise<Part[]> {
  const atStart = async (entries: Entries): Promise<Float64Array[]> => {
    const totals = residents.map((resident) => resident.totals(resident.shard.startWeight, entries));
    await team.complete(totals);
    return totals;
  };
  const estimate = await atStart(Entries.asGiven);
  const absolute = await atStart(Entries.absolute);
  const squared = await atStart(Entries.squared);
  const parts = residents.map((resident, own) => {
    const byRow = (byTarget: Float64Array): Float64Array =>
      Float64Array.from(resident.shard.rows.target, (target) =>
        target === NO_TARGET ? 0 : byTarget[target],
      );
    const value = byRow(goals.value);
    return {
      resident,
      value,
      scale: value.map(errorScale),
      importance: byRow(goals.importance).map((importance, row) => (squared[own][row] > 0 ? importance : 0)),
      start: { estimate: estimate[own], absolute: absolute[own], squared: squared[own] },
      // The weight that carries a row: all of it for a count, and less for an amount that a few records dominate.
      carriers: absolute[own].map((sum, row) => sum ** 2 / squared[own][row] || 0),
    };
  });
  const [weight, cells, carried, logRatio] = await team.sum(
    parts.map(({ resident: { shard }, value, start, importance, carriers }, own) => {
      const census = cellCensus(shard, shard.startWeight);
      const sums = [total(census.weight), census.records.filter((count) => count > 0).length, 0, 0];
      for (let row = team.firstRow(own); row < value.length; row++) {
        const ratio = value[row] / start.estimate[row];
        if (importance[row] === 0 || !(ratio > 0 && ratio < Infinity)) continue;
        sums[2] += carriers[row];
        sums[3] += carriers[row] * Math.log(ratio);
      }
      return sums;
    }),
  );
  const [cellWeight, shortfall] = [weight / cells, logRatio / carried || 0];
  return parts.map(({ carriers, ...part }) => {
    const strength = carriers.map((carrying, row) => {
      // A row that spans many cells must be able to move them all.
      const reach = Math.max(1, (2 * carrying) / cellWeight, row < team.sharedRows ? cells / 4 : 0);
      // One that is many times what the survey holds would only heap weight on a few records.
      const remoteness = Math.log(part.scale[row] / part.start.absolute[row]) - shortfall;
      return reach / Math.max(1, remoteness / 2);
    });
    return { ...part, strength, cellWeight, shortfall };
  });
}
