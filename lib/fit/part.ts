import { NO_TARGET } from '../matrix/shard.js';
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
  /** The weight that carries a row: all of it for a count, and less for an amount that a few records dominate. */
  readonly carriers: Float64Array;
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
      carriers: absolute[own].map((sum, row) => sum ** 2 / squared[own][row] || 0),
    };
  });
  const [carried, logRatio] = await team.sum(
    parts.map(({ value, start, importance, carriers }, own) => {
      const sums = [0, 0];
      for (let row = team.firstRow(own); row < value.length; row++) {
        const ratio = value[row] / start.estimate[row];
        if (importance[row] === 0 || !(ratio > 0 && ratio < Infinity)) continue;
        sums[0] += carriers[row];
        sums[1] += carriers[row] * Math.log(ratio);
      }
      return sums;
    }),
  );
  return parts.map((part) => ({ ...part, shortfall: logRatio / carried || 0 }));
}
