/** Which targets pull against each other. */
import type { Team } from '../team.js';
import { NO_TARGET } from '../../matrix/shard.js';
import type { WeightingPart } from './weighting.js';

/** Each row looked at costs a pass over the records. */
const MOST_ROWS = 32;
/** The least share of a target's pull that another must cancel to be named. */
const LEAST_CANCELLED = 0.25;

/**
 * For each strained row i, the target j that cancels most of its pull on its own records, which is
 * −μⱼ·Hᵢⱼ ÷ (μᵢ·Hᵢᵢ) with H = A·diag(w)·Aᵀ. A shared row is compared with shared rows only: a clash with a
 * shard's row shows from that row's side.
 */
export async function findOpponents(
  team: Team,
  parts: readonly WeightingPart[],
  weights: readonly Float64Array[],
  mu: readonly Float64Array[],
  strained: readonly (readonly number[])[],
): Promise<Int32Array[]> {
  const opponents = parts.map(({ resident }) => new Int32Array(resident.rows).fill(NO_TARGET));
  const line = (own: number, row: number): Float64Array => {
    const { resident } = parts[own];
    return resident.totalsOf((byRecord) => {
      resident.project(new Float64Array(resident.rows).fill(1, row, row + 1), byRecord);
      for (let r = 0; r < byRecord.length; r++) byRecord[r] *= weights[own][r];
    });
  };
  const note = (own: number, row: number, overlap: Float64Array): void => {
    let most = LEAST_CANCELLED;
    overlap.forEach((shared, other) => {
      const cancelled = (-mu[own][other] * shared) / (mu[own][row] * overlap[row]);
      if (cancelled > most)
        [most, opponents[own][row]] = [cancelled, parts[own].resident.shard.rows.target[other]];
    });
  };
  const { sharedRows } = team;
  for (const row of strained[0].filter((row) => row < sharedRows).slice(0, MOST_ROWS)) {
    const overlap = await team.sum(parts.map((_, own) => line(own, row).subarray(0, sharedRows)));
    parts.forEach((_, own) => note(own, row, overlap));
  }
  strained.forEach((rows, own) => {
    for (const row of rows.filter((row) => row >= sharedRows).slice(0, MOST_ROWS))
      note(own, row, line(own, row));
  });
  return opponents;
}
