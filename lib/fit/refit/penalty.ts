/**
 * What it costs to miss a target, seen from the dual: a convex function of the row's multiplier μ, whose slope
 * is minus the residual (estimate − target) that the row will put up with.
 */
import type { Part } from '../part.js';
import type { NewtonSettings } from '../settings.js';

type Distance = NewtonSettings['distance'];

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

/** A penalty that is also a finite loss on the residual. */
export interface SoftPenalty extends Penalty {
  loss(row: number, residual: number): number;
  /** The residual for each unit of pull: the loss's slope is residual ÷ give. */
  give(row: number, residual: number): number;
}

/** The relative error at which the pseudo-Huber loss turns from quadratic to linear. */
const KNEE = 0.005;
/** A shared target has at least this strength, so that a fit with few cells meets its totals closely too. */
const LEAST_SHARED_STRENGTH = 100;
const MOST_STRAIN = 1 - 1e-12;

/**
 * A pseudo-Huber loss on the relative error. Its multiplier is bounded, so a target that cannot be met pulls
 * with limited force and does not wreck the others.
 */
export function softPenalty(part: Part, distance: Distance): SoftPenalty {
  const { scale } = part;
  const force = forces(part, distance);
  const strainOf = (row: number, mu: number): number => (mu * scale[row]) / force[row];
  const tolerated = (x: number): number => (KNEE * x) / Math.sqrt((1 - x) * (1 + x));
  const askedFor = (error: number): number => (-MOST_STRAIN * error) / Math.hypot(KNEE, error);
  return {
    loss: (row, residual) => force[row] * (Math.hypot(KNEE, residual / scale[row]) - KNEE),
    give: (row, residual) => (scale[row] ** 2 * Math.hypot(KNEE, residual / scale[row])) / force[row],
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

/** What a 100% miss of each row costs. It depends only on the start weights, so all methods share an objective. */
function forces(
  { importance, strength, cellWeight, shortfall, resident }: Part,
  distance: Distance,
): Float64Array {
  // Start weights on another scale than the targets need more force to move them.
  const growth = Math.max(Math.exp(shortfall), 1);
  const score = Math.max(1 + Math.abs(shortfall), distance === 'linear' ? growth : 1);
  const unit = cellWeight * growth * score;
  const { shared } = resident.shard.rows;
  return strength.map(
    (own, row) => importance[row] * unit * Math.max(own, row < shared ? LEAST_SHARED_STRENGTH : 0),
  );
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
