/**
 * Steers each cell's λ₀ so that its expected number of open gates falls geometrically to its budget. The gates
 * already integrate the penalty, so integral control alone oscillates; the proportional term damps it.
 */
const PROPORTIONAL = 10;
const INTEGRAL = 0.5;
/** The part of the epochs over which the count falls. In the rest the gates settle. */
const DESCENT = 0.85;
/** λ₀ is this, over the number of open gates aimed at, before any correction. */
const FIRST_PULL = 0.01;
const MOST_CORRECTION = 12;

/** All that a checkpoint needs, by cell. */
export interface SteeringState {
  readonly firstOpen: Float64Array;
  readonly integral: Float64Array;
  readonly lambdaL0: Float64Array;
}

export function startSteering(firstOpen: Float64Array): SteeringState {
  return {
    firstOpen,
    integral: new Float64Array(firstOpen.length),
    lambdaL0: firstOpen.map((open) => FIRST_PULL / Math.max(open, 1)),
  };
}

/** Sets λ₀ for the next epoch, given the share of the epochs that is done. */
export function steer(state: SteeringState, budget: Float64Array, open: Float64Array, done: number): void {
  const limit = (correction: number): number =>
    Math.min(Math.max(correction, -MOST_CORRECTION), MOST_CORRECTION);
  for (let cell = 0; cell < budget.length; cell++) {
    if (budget[cell] === 0) continue;
    const first = state.firstOpen[cell];
    const aim = first * (budget[cell] / first) ** Math.min(done / DESCENT, 1);
    const excess = Math.log(open[cell] / aim);
    state.integral[cell] = limit(state.integral[cell] + INTEGRAL * excess);
    state.lambdaL0[cell] = (FIRST_PULL / aim) * Math.exp(limit(state.integral[cell] + PROPORTIONAL * excess));
  }
}
