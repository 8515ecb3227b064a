import { formatPercent, formatPlural } from '../common/format.js';
import type { FitOptions } from './options.js';
import { EXACT } from './refit/penalty.js';
import type { Solve } from './result.js';

/** Under soft constraints, a target within this relative error counts as met. */
const MET = 0.01;

export interface Convergence {
  readonly converged: boolean;
  readonly tolerance: number;
  /** The largest relative error of a fitted target. */
  readonly worst_error: number;
}

/** Judged from the errors of the final weights, and not from how the solver stopped. */
export function convergenceOf(
  options: FitOptions,
  errors: Float64Array,
  importance: (target: number) => number,
): Convergence {
  const tolerance = options.tolerance ?? (options.constraints === 'exact' ? 0 : MET);
  const worst = errors.reduce(
    (most, error, target) => (importance(target) > 0 ? Math.max(most, Math.abs(error)) : most),
    0,
  );
  return { converged: worst <= tolerance + 10 * EXACT, tolerance, worst_error: worst };
}

export function solveWarnings(
  { method }: FitOptions,
  solve: Convergence & Solve,
  weights: Float64Array,
): string[] {
  const negative = weights.reduce((count, weight) => count + Number(weight < 0), 0);
  const warnings = [
    // A sparse fit of thousands of published figures always misses a few, and its summary lists them.
    method === 'dense' &&
      !solve.converged &&
      `not converged: the worst error is ${formatPercent(solve.worst_error)}, and the tolerance is ${formatPercent(solve.tolerance)}`,
    solve.settled === false &&
      !solve.converged &&
      `the solver had not settled after ${formatPlural(solve.steps, 'step')}; fit.steps allows it more`,
    negative > 0 &&
      `the linear distance gave ${formatPlural(negative, 'negative weight')}; fit.min_ratio prevents that`,
  ];
  return warnings.filter((warning) => warning !== false);
}
