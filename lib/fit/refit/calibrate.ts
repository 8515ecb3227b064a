/** Finds the weights that minimise the objective, and says whether it got there. */
import { positionsWhere } from '../../common/arrays.js';
import type { FitProgress, Journal, SavedArrays } from '../journal.js';
import type { Part } from '../part.js';
import type { FitSettings } from '../settings.js';
import type { Team } from '../team.js';
import { Entries, type ResidentShard } from '../wasm/resident.js';
import { Descent } from './descent.js';
import { Newton } from './newton.js';
import { findOpponents } from './opposition.js';
import { exactPenalty, softPenalty, type Penalty, type SoftPenalty } from './penalty.js';
import { Weighting, type Point } from './weighting.js';

/** A raked weight never quite reaches zero, so a kept record stays kept. */
const LEAST_RAKED_RATIO = 1e-12;
const POLISHING_STEPS = 8;
/** A target that uses more of its force than this is at odds with the others, or with the limits. */
const STRAINED = 0.9;
/** Newton's method has stalled after so many steps in a row that are cut to this length. */
const STALL = { steps: 5, length: 2 ** -7 } as const;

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
  /** For a refit to start from. A descent's are of no use there, as they may be out of the dual's bounds. */
  readonly mu?: readonly Float64Array[];
  /** Finds, for each row, the target that it pulls against. Every owner must call it, or none. */
  readonly opponents: () => Promise<Int32Array[]>;
  readonly steps: number;
  /** Whether the objective reached its minimum. Targets may still be missed there. */
  readonly settled: boolean;
}

interface Reached extends Pick<Calibrated, 'steps' | 'settled'> {
  readonly mu: Point['mu'];
  /** The force that each row exerts. At the optimum it is μ. */
  readonly pull: Point['mu'];
}

export function ratioLimits({ minRatio, maxRatio, newton }: FitSettings, thinning: number): [number, number] {
  const least = newton.distance === 'linear' ? -Infinity : LEAST_RAKED_RATIO;
  return [Math.max(minRatio * thinning, least), maxRatio * thinning];
}

export async function calibrate(
  candidates: readonly Candidates[],
  calibration: Calibration,
): Promise<Calibrated> {
  const { team, settings } = calibration;
  const { constraints, tolerance, distance } = settings.newton;
  const weighting = await openWeighting(candidates, calibration);
  const { parts } = weighting.problem;
  const exact = parts.map(({ part }) => exactPenalty(part, constraints === 'exact' ? tolerance : 0));
  const soft = parts.map(({ part }) => softPenalty(part, distance));
  const start = weighting.eachFitted((own, row) => candidates[own].mu?.[row] ?? 0);

  const dual = await runNewton(weighting, constraints === 'exact' ? exact : soft, start, calibration);
  const reached = dual.settled ? dual : await runDescent(weighting, soft, start, dual, calibration);
  const { mu, pull, steps } = reached;

  const metAlready = constraints === 'exact' && dual.settled;
  const penalties = metAlready ? exact : soft;
  const strained = parts.map(({ fitted }, own) =>
    [...fitted].filter((row) => penalties[own].strain(row, pull[own][row]) > STRAINED),
  );
  const [strainedRows] = await team.sum(strained.map((rows) => [rows.length]));
  const met = metAlready || (reached.settled && strainedRows === 0 && (await polish(weighting, exact, mu)));
  const { weights } = weighting;
  return {
    weights,
    mu: dual.settled ? mu : undefined,
    opponents: () => findOpponents(team, parts, weights, pull, strained),
    steps,
    settled: constraints === 'exact' ? met : reached.settled,
  };
}

async function openWeighting(
  candidates: readonly Candidates[],
  { team, settings, thinning }: Calibration,
): Promise<Weighting> {
  const support = candidates.map(({ resident, prior }) => resident.totals(prior, Entries.ones));
  await team.complete(support);
  const parts = candidates.map((candidate, own) => ({
    ...candidate,
    fitted: positionsWhere(
      support[own].length,
      (row) => support[own][row] > 0 && candidate.part.importance[row] > 0,
    ),
  }));
  const { distance } = settings.newton;
  return Weighting.open({ team, parts, distance, limits: ratioLimits(settings, thinning) });
}

async function runNewton(
  weighting: Weighting,
  penalties: readonly Penalty[],
  start: Point['mu'],
  { journal, settings, stage }: Calibration,
): Promise<Reached> {
  const { steps, constraints } = settings.newton;
  const first = stage === 'solve';
  const saved: (SavedArrays | undefined)[] = [];
  for (const own of start.keys()) saved.push(first ? await journal.restore(own) : undefined);
  const newton = await Newton.from(
    weighting,
    penalties,
    saved.map((arrays, own) => (arrays ? Float64Array.from(arrays.mu) : start[own])),
  );

  // A descent only comes near the targets, so exact constraints give Newton's method all its steps.
  const patience = constraints === 'soft' ? STALL.steps : Infinity;
  let shortSteps = saved[0]?.shortSteps?.[0] ?? 0;
  let step = first ? journal.resumeFrom : 0;
  let unsettled = await newton.unsettled();
  while (unsettled > 0 && step < steps && shortSteps < patience) {
    const length = await newton.step();
    if (length === 0) break;
    step++;
    shortSteps = length <= STALL.length ? shortSteps + 1 : 0;
    unsettled = await newton.unsettled();
    const { mu, partial } = newton.point;
    journal.progress({ stage, step, steps, unsettled });
    if (first && step % settings.logEvery === 0) journal.log(step, partial);
    if (first && step % settings.checkpointEvery === 0)
      await journal.save(step, (own) => ({ mu: mu[own], shortSteps: Uint32Array.of(shortSteps) }));
  }
  return { mu: newton.point.mu, pull: newton.point.mu, steps: step, settled: unsettled === 0 };
}

/** It is not checkpointed: a resumed fit comes to the same start, and does it again. */
async function runDescent(
  weighting: Weighting,
  penalties: readonly SoftPenalty[],
  start: Point['mu'],
  dual: Reached,
  { journal, settings, stage }: Calibration,
): Promise<Reached> {
  const descent = await Descent.from(weighting, penalties, [start, dual.mu]);
  const steps = dual.steps + settings.newton.steps;
  let step = dual.steps;
  while (!descent.settled && step < steps && (await descent.step())) {
    step++;
    journal.progress({ stage, step, steps, loss: descent.point.objective });
    if (stage === 'solve' && step % settings.logEvery === 0) journal.log(step, descent.point.partial);
  }
  const pull = weighting.eachFitted((own, row) => {
    const residual = weighting.residual(descent.point, own, row);
    return -residual / penalties[own].give(row, residual);
  });
  return { mu: descent.point.mu, pull, steps: step, settled: descent.settled };
}

/**
 * A soft penalty leaves a little error even where none is needed. Targets that all can be met, are met. If they
 * cannot, this goes back to `mu` and returns false.
 */
async function polish(weighting: Weighting, exact: readonly Penalty[], mu: Point['mu']): Promise<boolean> {
  const newton = await Newton.from(weighting, exact, mu);
  for (let step = 0; (await newton.unsettled()) > 0; step++) {
    if (step < POLISHING_STEPS && (await newton.step()) > 0) continue;
    await weighting.moveTo(mu, () => []);
    return false;
  }
  return true;
}
