/** Runs Newton's method to its end, and says whether it got there. */
import { positionsWhere } from '../../common/arrays.js';
import type { FitProgress, Journal } from '../journal.js';
import type { Part } from '../part.js';
import type { FitSettings } from '../settings.js';
import type { Team } from '../team.js';
import { Entries, type ResidentShard } from '../wasm/resident.js';
import { Newton } from './newton.js';
import { findOpponents } from './opposition.js';
import { exactPenalty, softPenalty } from './penalty.js';

/** A raked weight never quite reaches zero, so a kept record stays kept. */
const LEAST_RAKED_RATIO = 1e-12;
const POLISHING_STEPS = 8;
/** A target that uses more of its force than this is at odds with the others, or with the limits. */
const STRAINED = 0.9;

/** The records of one shard that are to be weighted. */
export interface Candidates {
  readonly part: Part;
  readonly resident: ResidentShard;
  /** In the arena. */
  readonly prior: Float64Array;
  /** Multipliers to start from. */
  readonly mu?: Float64Array;
}

export interface Calibration {
  readonly team: Team;
  readonly journal: Journal;
  readonly settings: FitSettings;
  /** All records ÷ kept records, which scales the ratio limits. */
  readonly thinning: number;
  /** The first stage of a fit is logged and checkpointed. A refit is short, and is simply done again. */
  readonly stage: Exclude<FitProgress['stage'], 'select'>;
}

export interface Calibrated {
  /** For each shard owned, in its arena. */
  readonly weights: readonly Float64Array[];
  readonly mu: readonly Float64Array[];
  /** Finds, for each row, the target that it pulls against. Every owner must call it, or none. */
  readonly opponents: () => Promise<Int32Array[]>;
  readonly steps: number;
  /** Whether the objective reached its minimum. Targets may still be missed there. */
  readonly settled: boolean;
}

export function ratioLimits({ minRatio, maxRatio, newton }: FitSettings, thinning: number): [number, number] {
  const least = newton.distance === 'linear' ? -Infinity : LEAST_RAKED_RATIO;
  return [Math.max(minRatio * thinning, least), maxRatio * thinning];
}

export async function calibrate(
  candidates: readonly Candidates[],
  calibration: Calibration,
): Promise<Calibrated> {
  const { team, journal, settings, stage } = calibration;
  const { distance, constraints, tolerance, steps } = settings.newton;
  const support = candidates.map(({ resident, prior }) => resident.totals(prior, Entries.ones));
  await team.complete(support);
  const parts = candidates.map((candidate, own) => ({
    ...candidate,
    fitted: positionsWhere(
      support[own].length,
      (row) => support[own][row] > 0 && candidate.part.importance[row] > 0,
    ),
  }));
  const newton = await Newton.open({
    team,
    parts,
    distance,
    limits: ratioLimits(settings, calibration.thinning),
  });
  const exact = parts.map(({ part }) => exactPenalty(part, constraints === 'exact' ? tolerance : 0));
  const penalties = constraints === 'exact' ? exact : parts.map(({ part }) => softPenalty(part));

  const first = stage === 'solve';
  const start: Float64Array[] = [];
  for (const [own, { mu, resident }] of candidates.entries()) {
    const saved = first ? await journal.restore(own) : undefined;
    start.push(saved ? Float64Array.from(saved.mu) : (mu ?? new Float64Array(resident.rows)));
  }
  await newton.restart(penalties, start);

  let step = first ? journal.resumeFrom : 0;
  let unsettled = await newton.unsettled();
  while (unsettled > 0 && step < steps && (await newton.step())) {
    step++;
    unsettled = await newton.unsettled();
    journal.progress({ stage, step, steps, unsettled });
    if (first && step % settings.logEvery === 0) journal.log(step, newton.partialEstimates);
    if (first && step % settings.checkpointEvery === 0)
      await journal.save(step, (own) => ({ mu: newton.mu[own] }));
  }

  const { mu, weights } = newton;
  const settled = unsettled === 0;
  const strained = parts.map(({ fitted }, own) =>
    [...fitted].filter((row) => penalties[own].strain(row, mu[own][row]) > STRAINED),
  );
  const [strainedRows] = await team.sum(strained.map((rows) => [rows.length]));
  if (settled && constraints === 'soft' && strainedRows === 0) {
    await newton.restart(exact, mu);
    if (!(await polish(newton))) await newton.restart(penalties, mu);
  }
  return {
    weights,
    mu,
    opponents: () => findOpponents(team, parts, weights, mu, strained),
    steps: step,
    settled,
  };
}

/** A soft penalty leaves a little error even where none is needed. Targets that all can be met, are met. */
async function polish(newton: Newton): Promise<boolean> {
  for (let step = 0; (await newton.unsettled()) > 0; step++) {
    if (step === POLISHING_STEPS || !(await newton.step())) return false;
  }
  return true;
}
