/** The `require:` block of a job: what a run must reach to exit with 0. */
import { z } from 'zod';
import { GateError } from '../../common/errors.js';
import type { RunRecord } from '../run.js';
import type { Gate } from './schema.js';

type Measured = Pick<RunRecord, 'summary' | 'solve' | 'findings'>;

const size = z.number().min(0).optional();
const share = z.number().min(0).max(1).optional();

export const requireSchema = z.strictObject({
  converged: z.literal(true).optional(),
  max_median_error: size,
  max_mean_error: size,
  max_error: size,
  min_within_1_percent: share,
  min_within_10_percent: share,
  min_effective_sample_size: size,
  min_area_effective_households: size,
  max_dominant_share: share,
  max_drift: size,
  max_opposed_pairs: size,
});
export type Requirements = z.output<typeof requireSchema>;

const FOUND: Record<keyof Requirements, (run: Measured) => number | boolean> = {
  converged: ({ solve }) => solve.converged,
  max_median_error: ({ summary }) => summary.median_error,
  max_mean_error: ({ summary }) => summary.mean_error,
  max_error: ({ solve }) => solve.worst_error,
  min_within_1_percent: ({ summary }) => summary.within_1_percent,
  min_within_10_percent: ({ summary }) => summary.within_10_percent,
  min_effective_sample_size: ({ summary }) => summary.effective_sample_size,
  min_area_effective_households: ({ findings }) => findings.weakest_area.effective_households,
  max_dominant_share: ({ findings }) => findings.largest_share,
  max_drift: ({ findings }) => Math.abs(findings.drift.at(0)?.change ?? 0),
  max_opposed_pairs: ({ findings }) => findings.opposed.length,
};

export function judgeGates(requirements: Requirements, run: Measured): Gate[] {
  return (Object.keys(FOUND) as (keyof Requirements)[]).flatMap((gate) => {
    const required = requirements[gate];
    if (required === undefined) return [];
    const found = FOUND[gate](run);
    return [
      { gate, required, found, passed: gate.startsWith('max_') ? found <= required : found >= required },
    ];
  });
}

export function throwIfGateFailed({ gates }: Pick<RunRecord, 'gates'>): void {
  const shown = (value: number | boolean): string =>
    String(typeof value === 'number' ? Number(value.toPrecision(6)) : value);
  const failed = gates
    .filter(({ passed }) => !passed)
    .map(({ gate, required, found }) => `${gate} is ${shown(required)}, and the run has ${shown(found)}`);
  if (failed.length > 0)
    throw new GateError(`the run is saved, but it fails what the job requires: ${failed.join('; ')}`);
}
