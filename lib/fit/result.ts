/** What a fit gives back: for one shard, and put together for all of them. */
import { z } from 'zod';
import { NO_TARGET } from '../matrix/shard.js';
import { decodeBundle, encodeBundle } from '../tables/bundle.js';
import { LOG_PREFIX, logFromArrays, logToArrays, type LogEntry } from './journal.js';

const SHARD_FIT_FORMAT = { format: 'steelyard-shard-fit', version: 1 } as const;

/** Figures by row. In a shard's fit, the sums hold only that shard's part of a shared row. */
export interface RowFigures {
  readonly estimate: Float64Array;
  readonly startEstimate: Float64Array;
  /** How many records contribute to the row, and how many of those are kept. */
  readonly support: Float64Array;
  readonly keptSupport: Float64Array;
  /** The target that this one pulls against, or `NO_TARGET`. */
  readonly opponent: Int32Array;
}

const solveSchema = z.object({
  /** Epochs of selection, and steps of Newton's method. */
  epochs: z.number(),
  steps: z.number(),
  /** Whether Newton's method reached the objective's minimum. It is absent if there was no refit. */
  settled: z.boolean().optional(),
});
export type Solve = z.output<typeof solveSchema>;

export interface ShardFit extends RowFigures {
  readonly index: number;
  readonly solve: Solve;
  /** For each row, the position of its target. */
  readonly target: Int32Array;
  /** The start weight of each cell. */
  readonly startByCell: Float64Array;
  /** The kept records, in rising order, and their weights. */
  readonly records: Uint32Array;
  readonly weights: Float64Array;
  readonly log: readonly LogEntry[];
}

/** Figures by target. The log runs from the start weights, at step 0, to the final ones. */
export interface TargetFigures extends RowFigures {
  readonly log: readonly LogEntry[];
}

/** `fits` are in order of shard. */
export function figuresByTarget(fits: readonly ShardFit[], targets: number): TargetFigures {
  const collect = (rowsOf: (fit: ShardFit) => Float64Array): Float64Array => {
    const byTarget = new Float64Array(targets);
    for (const fit of fits) {
      rowsOf(fit).forEach((value, row) => {
        const target = fit.target[row];
        if (target !== NO_TARGET) byTarget[target] += value;
      });
    }
    return byTarget;
  };
  const estimate = collect((fit) => fit.estimate);
  const startEstimate = collect((fit) => fit.startEstimate);
  const opponent = new Int32Array(targets).fill(NO_TARGET);
  for (const fit of fits) {
    fit.opponent.forEach((other, row) => {
      if (other !== NO_TARGET) opponent[fit.target[row]] = other;
    });
  }
  const { epochs, steps } = fits[0].solve;
  const between = fits[0].log
    .map(({ step }, entry) => ({ step, estimates: collect((fit) => fit.log[entry].estimates) }))
    .filter(({ step }) => step < epochs + steps);
  return {
    estimate,
    startEstimate,
    support: collect((fit) => fit.support),
    keptSupport: collect((fit) => fit.keptSupport),
    opponent,
    log: [
      { step: 0, estimates: startEstimate },
      ...between,
      { step: Math.max(epochs + steps, 1), estimates: estimate },
    ],
  };
}

/** Any further arrays that the fit has are kept with it. */
export function encodeShardFit<T extends ShardFit>({ index, solve, log, ...arrays }: T): Uint8Array {
  return encodeBundle(SHARD_FIT_FORMAT, {
    arrays: { ...arrays, ...logToArrays(log) },
    details: { index, solve },
  });
}

export function decodeShardFit<T extends ShardFit>(bytes: Uint8Array, file: string): T {
  const { arrays, details } = decodeBundle(SHARD_FIT_FORMAT, bytes, file);
  const { index, solve } = z.object({ index: z.number(), solve: solveSchema }).parse(details);
  const figures = Object.entries(arrays).filter(([name]) => !name.startsWith(LOG_PREFIX));
  return { ...Object.fromEntries(figures), index, solve, log: logFromArrays(arrays) } as unknown as T;
}
