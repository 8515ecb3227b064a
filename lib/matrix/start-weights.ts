/** Where records start. Each rule takes a shard at its survey weights, and replaces them. */
import { DISTRICTS } from '../geography/districts.js';
import type { Target } from '../targets/target.js';
import type { Plan } from './plan.js';
import { cellCount, patternCount, NO_TARGET, type Shard } from './shard.js';

/** The fitted targets of each cell that pass a test, with their rows. */
function cellTargets(
  shard: Shard,
  targets: readonly Target[],
  passes: (target: Target) => boolean,
): { row: number; value: number }[][] {
  const { target, cellStart } = shard.rows;
  return Array.from({ length: cellCount(shard) }, (_, cell) =>
    Array.from(target.subarray(cellStart[cell], cellStart[cell + 1])).flatMap((position, i) =>
      position !== NO_TARGET && targets[position].importance > 0 && passes(targets[position])
        ? [{ row: cellStart[cell] + i, value: targets[position].value }]
        : [],
    ),
  );
}

/** Clones are scaled so that a district adds up to its count of households, or else to an equal share. */
export function setStartWeights(plan: Plan, shard: Shard, targets: readonly Target[]): void {
  const { startWeight, cell } = shard;
  if (plan.geography === 'keep') return;
  const present = new Float64Array(cellCount(shard));
  for (let r = 0; r < cell.length; r++) present[cell[r]] += startWeight[r];
  const counts = cellTargets(
    shard,
    targets,
    ({ variable, filter, value }) => variable === 'household_count' && filter.length === 0 && value > 0,
  );
  const factor = present.map((sum, c) =>
    sum > 0 ? (counts[c].at(0)?.value ?? plan.surveyWeight / DISTRICTS.length) / sum : 0,
  );
  for (let r = 0; r < cell.length; r++) startWeight[r] *= factor[cell[r]];
}

const UPSTREAM_FALLBACK = 100;

/**
 * policyengine-us-data divides a district's people among its households, so its start is too high by the mean
 * household size. The preset keeps that, since its purpose is comparison.
 */
export function setUpstreamStartWeights(shard: Shard, targets: readonly Target[]): void {
  const { slots, profile, own, recordStart, cell, rows, startWeight } = shard;
  const ageBands = cellTargets(
    shard,
    targets,
    ({ variable, filter }) =>
      variable === 'person_count' && filter.length > 0 && filter.every((term) => term.variable === 'age'),
  );
  const isAgeBand = new Uint8Array(rows.target.length);
  for (const { row } of ageBands.flat()) isAgeBand[row] = 1;
  const counted = new Uint8Array(cell.length);
  for (let e = 0; e < own.row.length; e++) counted[own.record[e]] |= isAgeBand[own.row[e]];
  const records = new Float64Array(ageBands.length);
  for (let p = 0; p < patternCount(shard); p++) {
    for (let r = recordStart[p]; r < recordStart[p + 1]; r++) {
      for (let e = slots.start[profile[p]]; e < slots.start[profile[p] + 1] && !counted[r]; e++)
        counted[r] = isAgeBand[rows.cellStart[cell[r]] + slots.index[e]];
      records[cell[r]] += counted[r];
    }
  }
  const share = ageBands.map(
    (bands, c) => bands.reduce((people, { value }) => people + value, 0) / records[c],
  );
  for (let r = 0; r < cell.length; r++)
    startWeight[r] = counted[r] && share[cell[r]] > 0 ? share[cell[r]] : UPSTREAM_FALLBACK;
}
