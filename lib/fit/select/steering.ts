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
/** The mean of a gate that is open, while the count is falling. */
const MEAN_OPEN_GATE = 0.75;

/** Every array has a number for each cell. */
export class Steering {
  /** These two are all that a checkpoint needs. */
  readonly lambdaL0: Float64Array;
  readonly integral: Float64Array;

  /** `firstOpen` is the share of the gates that are open at the start. */
  constructor(
    private readonly records: Float64Array,
    private readonly budget: Float64Array,
    private readonly firstOpen: number,
  ) {
    this.integral = new Float64Array(records.length);
    this.lambdaL0 = records.map((_, cell) => FIRST_PULL / this.aim(cell, 0));
  }

  /** Sets λ₀ for the next epoch, given the share of the epochs that is done. */
  steer(open: Float64Array, done: number): void {
    const limit = (correction: number): number =>
      Math.min(Math.max(correction, -MOST_CORRECTION), MOST_CORRECTION);
    open.forEach((count, cell) => {
      if (this.budget[cell] === 0) return;
      const aim = this.aim(cell, done);
      const excess = Math.log(count / aim);
      this.integral[cell] = limit(this.integral[cell] + INTEGRAL * excess);
      this.lambdaL0[cell] = (FIRST_PULL / aim) * Math.exp(limit(this.integral[cell] + PROPORTIONAL * excess));
    });
  }

  /** The log of the factor by which weights must grow for the open gates to carry the whole cell. */
  growth(done: number): Float64Array {
    return this.records.map((count, cell) =>
      Math.log((count || 1) / (MEAN_OPEN_GATE * this.aim(cell, done))),
    );
  }

  private aim(cell: number, done: number): number {
    const first = this.records[cell] * this.firstOpen;
    return first === 0 ? 1 : first * (this.budget[cell] / first) ** Math.min(done / DESCENT, 1);
  }
}
