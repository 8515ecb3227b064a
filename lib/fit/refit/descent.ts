/**
 * Descent on the objective itself, for when Newton's method on the dual does not settle.
 *
 * That happens when most targets cannot be met, as with more targets than records. Most multipliers then press
 * on their bounds, and the weights on the way can be far worse than the prior. Here each step lowers the
 * objective. It is a Levenberg–Marquardt step on reweighted least squares, which by Woodbury's identity is the
 * same linear system as Newton's.
 */
import type { SoftPenalty } from './penalty.js';
import type { Point, Weighting } from './weighting.js';

/** Forces are thousands of times a record's weight, so a first step with less damping would be cut short. */
const FIRST_DAMPING = 1e4;
const LEAST_STEP = 2 ** -30;
/** It has settled when so many steps, or the last that it can take, gain less than this share of the objective. */
const LEAST_GAIN = { steps: 10, share: 1e-4 } as const;

interface PrimalPoint extends Point {
  readonly objective: number;
}

export class Descent {
  private damping = FIRST_DAMPING;
  /** The objective before each step. */
  private readonly earlier: number[] = [];
  private stuck = false;

  private constructor(
    private readonly weighting: Weighting,
    private readonly penalties: readonly SoftPenalty[],
    public point: PrimalPoint,
  ) {}

  /** Starts from the better of two sets of multipliers. */
  static async from(
    weighting: Weighting,
    penalties: readonly SoftPenalty[],
    [first, second]: readonly [Point['mu'], Point['mu']],
  ): Promise<Descent> {
    const { objective } = await evaluate(weighting, penalties, first);
    const other = await evaluate(weighting, penalties, second);
    const point = other.objective < objective ? other : await evaluate(weighting, penalties, first);
    return new Descent(weighting, penalties, point);
  }

  get settled(): boolean {
    const { objective } = this.point;
    const before = this.earlier.at(this.stuck ? -1 : -LEAST_GAIN.steps) ?? Infinity;
    return before - objective <= LEAST_GAIN.share * objective;
  }

  /** Returns false, and stays put, if no step lowers the objective. */
  async step(): Promise<boolean> {
    const { weighting, penalties, point: from } = this;
    const give = weighting.eachFitted((own, row) =>
      penalties[own].give(row, weighting.residual(from, own, row)),
    );
    const gradient = weighting.eachFitted(
      (own, row) => weighting.residual(from, own, row) + give[own][row] * from.mu[own][row],
    );
    const direction = await weighting.direction(
      from,
      gradient,
      (own, row) => (1 + this.damping) * give[own][row],
    );
    for (let length = 1; length >= LEAST_STEP; length /= 2) {
      const mu = weighting.eachFitted((own, row) => from.mu[own][row] + length * direction[own][row]);
      const trial = await evaluate(weighting, penalties, mu);
      if (trial.objective < from.objective) {
        this.damping = length === 1 ? this.damping / 2 : Math.max(this.damping, 1) / length;
        this.earlier.push(from.objective);
        this.point = trial;
        return true;
      }
    }
    this.stuck = true;
    this.point = await evaluate(weighting, penalties, from.mu);
    return false;
  }
}

async function evaluate(
  weighting: Weighting,
  penalties: readonly SoftPenalty[],
  mu: readonly Float64Array[],
): Promise<PrimalPoint> {
  const { sums, ...point } = await weighting.moveTo(mu, (_, conjugate) => [conjugate]);
  // The distance is μ · estimates less its conjugate.
  const byRow = await weighting.sumFitted(
    (own, row) =>
      mu[own][row] * point.estimates[own][row] +
      penalties[own].loss(row, weighting.residual(point, own, row)),
  );
  return { ...point, objective: Number.isFinite(byRow - sums[0]) ? byRow - sums[0] : Infinity };
}
