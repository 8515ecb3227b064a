/**
 * What it costs to miss a target, seen from the dual: a convex function of the row's multiplier μ, whose slope
 * is minus the residual (estimate − target) that the row will put up with.
 */
import { total } from '../../common/arrays.js';
import type { Part } from '../part.js';
import { cellCensus } from '../select/budget.js';
import type { Team } from '../team.js';

export interface Penalty {
  cost(row: number, mu: number): number;
  slope(row: number, mu: number): number;
  /** The secant to the μ that the present residual asks for. The tangent would overshoot. */
  curvature(row: number, mu: number, residual: number): number;
  /** μ + change, as far as the penalty's domain allows. */
  advance(row: number, mu: number, change: number): number;
  isSettled(row: number, mu: number, residual: number): boolean;
  /** How much of its greatest force the row is using, from 0 to 1. */
  strain(row: number, mu: number): number;
}

/** The relative error at which the pseudo-Huber loss turns from quadratic to linear. */
const KNEE = 0.005;
/** What a 100% miss costs, in cells' worth of weight. */
const FORCE = 2;
const SHARED_FORCE = 100;
const MOST_STRAIN = 1 - 1e-12;

/**
 * A pseudo-Huber loss on the relative error. Its multiplier is bounded, so a target that cannot be met pulls
 * with limited force and does not wreck the others.
 */
function softPenalty({ scale }: Part, force: Float64Array): Penalty {
  const strainOf = (row: number, mu: number): number => (mu * scale[row]) / force[row];
  const tolerated = (x: number): number => (KNEE * x) / Math.sqrt((1 - x) * (1 + x));
  const askedFor = (error: number): number => (-MOST_STRAIN * error) / Math.hypot(KNEE, error);
  return {
    cost: (row, mu) => force[row] * KNEE * (1 - Math.sqrt(1 - strainOf(row, mu) ** 2)),
    slope: (row, mu) => scale[row] * tolerated(strainOf(row, mu)),
    curvature(row, mu, residual) {
      const x = strainOf(row, mu);
      const asked = askedFor(residual / scale[row]);
      const close = Math.abs(asked - x) < 1e-3 * (1 - x * x);
      const perStrain = close ? KNEE / (1 - x * x) ** 1.5 : (tolerated(asked) - tolerated(x)) / (asked - x);
      return (perStrain * scale[row] ** 2) / force[row];
    },
    advance(row, mu, change) {
      const bound = (MOST_STRAIN * force[row]) / scale[row];
      return mu + Math.min(Math.max(change, -0.98 * (bound + mu)), 0.98 * (bound - mu));
    },
    isSettled(row, mu, residual) {
      const x = strainOf(row, mu);
      const error = residual / scale[row];
      const dualityGap = Math.hypot(KNEE, error) - KNEE * Math.sqrt(1 - x * x) + x * error;
      return dualityGap <= 1e-9 * Math.max(1, Math.abs(error));
    },
    strain: (row, mu) => Math.abs(strainOf(row, mu)),
  };
}

/** One for each shard owned. The forces depend only on the start weights, so every method has one objective. */
export async function softPenalties(team: Team, parts: readonly Part[]): Promise<Penalty[]> {
  const [weight, cells] = await team.sum(
    parts.map(({ resident: { shard } }) => {
      const census = cellCensus(shard, shard.startWeight);
      return [total(census.weight), census.records.filter((count) => count > 0).length];
    }),
  );
  return parts.map((part) => {
    // Start weights on another scale than the targets need more force to move them.
    const boost = Math.max(Math.exp(part.shortfall), 1) * (1 + Math.abs(part.shortfall));
    const force = part.importance.map((importance, row) => {
      const least = ((row < team.sharedRows ? SHARED_FORCE : FORCE) * weight) / cells;
      return importance * boost * Math.max(least, FORCE * part.carriers[row]);
    });
    return softPenalty(part, force);
  });
}

/** The relative error that counts as none. */
export const EXACT = 1e-9;

/**
 * Every target must be met to within a relative tolerance. The dual of that is tolerance × |μ|, whose corner
 * is rounded off so that Newton's method applies; errors then stay strictly inside the tolerance.
 */
export function exactPenalty({ scale, start }: Part, tolerance: number): Penalty {
  const corner = (row: number): number => (1e-3 * start.absolute[row]) / start.squared[row];
  const room = (row: number): number => tolerance * scale[row];
  const slope = (row: number, mu: number): number => (room(row) * mu) / Math.hypot(mu, corner(row));
  return {
    cost: (row, mu) => room(row) * (Math.hypot(mu, corner(row)) - corner(row)),
    slope,
    curvature(row, mu, residual) {
      const length = Math.hypot(mu, corner(row));
      const tangent = (room(row) * corner(row) ** 2) / length ** 3;
      if (Math.abs(residual) >= room(row)) return mu * residual < 0 ? tangent : room(row) / length;
      const asked = (-corner(row) * residual) / Math.sqrt(room(row) ** 2 - residual ** 2);
      return Math.abs(asked - mu) < 1e-3 * length ? tangent : (-residual - slope(row, mu)) / (asked - mu);
    },
    advance: (_, mu, change) => mu + change,
    isSettled: (row, mu, residual) =>
      Math.abs(residual) <= room(row) + EXACT * scale[row] &&
      Math.abs(residual + slope(row, mu)) <= EXACT * scale[row] + 1e-3 * room(row),
    strain: () => 0,
  };
}
