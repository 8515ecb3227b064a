/** Calibrates any matrix, in threads. */
import type { z } from 'zod';
import { parseSettings } from '../../common/settings.js';
import { openBackend } from '../../fit/backend.js';
import { convergenceOf, solveWarnings, type Convergence } from '../../fit/convergence.js';
import type { LogEntry } from '../../fit/journal.js';
import { fitOptionsSchema, type FitOptions } from '../../fit/options.js';
import { assignShards } from '../../fit/owners.js';
import { figuresByTarget, type ShardFit, type Solve } from '../../fit/result.js';
import { completeFitOptions } from '../../fit/settings.js';
import { plainShards } from '../../matrix/plain.js';
import type { Summary } from '../../publish/run.js';
import { relativeErrors, summarise } from '../../publish/summary.js';
import { checkProblem, goalsOf, type MatrixProblem } from '../matrix-problem.js';
import type { MatrixOrder } from './messages.js';
import { isSlight, threadCount, type Machine } from './stages.js';
import { runThreads } from './threads.js';

export interface MatrixOptions extends Machine {
  /** As the `fit:` block of a job. */
  readonly fit?: z.input<typeof fitOptionsSchema>;
  /** Default: 42. */
  readonly seed?: number;
  /** The start weights are an earlier fit's. No more are pruned, unless `fit` sets a method, a budget or a penalty. */
  readonly warmStart?: boolean;
}

export interface MatrixFit {
  /** For each record. One that was not kept has 0. */
  readonly weights: Float64Array;
  /** For each target. */
  readonly estimates: Float64Array;
  readonly startEstimates: Float64Array;
  /** How many records contribute to it. */
  readonly support: Float64Array;
  readonly summary: Summary;
  readonly solve: Convergence & Solve;
  readonly warnings: readonly string[];
  readonly log: readonly LogEntry[];
  /** With its defaults filled in. */
  readonly fit: FitOptions;
}

/** So many entries of a plain matrix take about as long as one record of a factored one. */
const ENTRIES_IN_A_RECORD = 15;
const PRUNING_KEYS = ['method', 'preset', 'records', 'lambda_l0'] as const;

export function calibrateMatrix(problem: MatrixProblem, options: MatrixOptions = {}): Promise<MatrixFit> {
  return fitMatrix(problem, options);
}

export function matrixFitOptions({ fit = {}, warmStart }: MatrixOptions): FitOptions {
  const keepAll = warmStart && PRUNING_KEYS.every((key) => fit[key] === undefined);
  return parseSettings(fitOptionsSchema, keepAll ? { ...fit, method: 'dense' } : fit, () => ({
    place: { file: 'fit' },
  }));
}

export async function fitMatrix(
  problem: MatrixProblem,
  options: MatrixOptions,
  checkpoints?: MatrixOrder['checkpoints'],
): Promise<MatrixFit> {
  const { matrix, startWeights, keepProbability } = problem;
  const { seed = 42 } = options;
  const { options: fit, notices } = completeFitOptions(matrixFitOptions(options));
  checkProblem(problem);
  await openBackend(fit);
  const goals = goalsOf(problem);
  const start = startWeights ? Float64Array.from(startWeights) : new Float64Array(matrix.records).fill(1);
  const shards = plainShards(matrix, start, seed, keepProbability && Float32Array.from(keepProbability));
  const shares = assignShards(
    shards.map(({ wide }) => wide.index.length),
    threadCount(options, matrix.value.length / ENTRIES_IN_A_RECORD || 1),
  );
  const order = { kind: 'matrix' as const, slices: shards.length, goals, fit, seed, checkpoints };
  const fits: ShardFit[] = [];
  await runThreads<ShardFit>(
    shares.map((owned) => ({ ...order, shards: owned.map((slice) => shards[slice]) })),
    {
      ...options,
      slight: isSlight(matrix.value.length / ENTRIES_IN_A_RECORD, fit),
      onResult: (result) => (fits[result.index] = result),
    },
  );

  const weights = new Float64Array(matrix.records);
  let first = 0;
  for (const { index, records, weights: kept } of fits) {
    records.forEach((record, i) => (weights[first + record] = kept[i]));
    first += shards[index].cell.length;
  }
  const { estimate, startEstimate, support, log } = figuresByTarget(fits, matrix.targets);
  const errors = relativeErrors(
    Array.from(goals.value, (value) => ({ value })),
    estimate,
  );
  const solve = { ...convergenceOf(fit, errors, (t) => goals.importance[t]), ...fits[0].solve };
  return {
    ...{ weights, estimates: estimate, startEstimates: startEstimate, support, solve, log, fit },
    summary: summarise(
      errors,
      weights.filter((weight) => weight !== 0),
    ),
    warnings: [...notices, ...solveWarnings(fit, solve, weights)],
  };
}
