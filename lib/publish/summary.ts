import { total } from '../common/arrays.js';
import { errorScale } from '../fit/part.js';
import type { Target } from '../targets/target.js';
import type { Summary } from './run.js';

export function relativeErrors(
  targets: readonly Pick<Target, 'value'>[],
  estimates: Float64Array,
): Float64Array {
  return estimates.map((estimate, t) => (estimate - targets[t].value) / errorScale(targets[t].value));
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Kish's: the size of an unweighted sample that would be as precise. */
export function effectiveSampleSize(weights: Float64Array): number {
  return total(weights) ** 2 / weights.reduce((sum, weight) => sum + weight * weight, 0) || 0;
}

export function summarise(errors: Float64Array, weights: Float64Array): Summary {
  const sizes = errors.map(Math.abs);
  const within = (limit: number): number => sizes.filter((size) => size <= limit).length / sizes.length;
  return {
    records: weights.length,
    targets: sizes.length,
    median_error: median(sizes),
    mean_error: total(sizes) / sizes.length,
    within_1_percent: within(0.01),
    within_10_percent: within(0.1),
    effective_sample_size: effectiveSampleSize(weights),
  };
}
