/** Newton's method on the dual of a calibration. */
import type { Penalty } from './penalty.js';
import type { Point, Weighting } from './weighting.js';

const LEAST_STEP = 2 ** -40;

interface DualPoint extends Point {
  readonly objective: number;
  /** The size of the objective's terms, which bounds its rounding error. */
  readonly magnitude: number;
}

export class Newton {
  private constructor(
    private readonly weighting: Weighting,
    private readonly penalties: readonly Penalty[],
    public point: DualPoint,
  ) {}

  /** `mu` must be zero on the rows that are not fitted. */
  static async from(
    weighting: Weighting,
    penalties: readonly Penalty[],
    mu: readonly Float64Array[],
  ): Promise<Newton> {
    return new Newton(weighting, penalties, await evaluate(weighting, penalties, mu));
  }

  /** How many fitted rows, in all shards, have yet to reach their optimum. */
  unsettled(): Promise<number> {
    const { weighting, penalties, point } = this;
    return weighting.sumFitted((own, row) =>
      Number(!penalties[own].isSettled(row, point.mu[own][row], weighting.residual(point, own, row))),
    );
  }

  /** Returns the share of a full step that it took. That is 0 if none lowers the objective. */
  async step(): Promise<number> {
    const { weighting, penalties, point: from } = this;
    const gradient = weighting.eachFitted(
      (own, row) => weighting.residual(from, own, row) + penalties[own].slope(row, from.mu[own][row]),
    );
    const direction = await weighting.direction(from, gradient, (own, row) =>
      penalties[own].curvature(row, from.mu[own][row], weighting.residual(from, own, row)),
    );
    for (let length = 1; length >= LEAST_STEP; length /= 2) {
      const mu = weighting.eachFitted((own, row) =>
        penalties[own].advance(row, from.mu[own][row], length * direction[own][row]),
      );
      const predicted = await weighting.sumFitted(
        (own, row) => gradient[own][row] * (mu[own][row] - from.mu[own][row]),
      );
      if (!(predicted < 0)) continue;
      const trial = await evaluate(weighting, penalties, mu);
      if (trial.objective <= from.objective + 1e-4 * predicted + 1e-13 * from.magnitude) {
        this.point = trial;
        return length;
      }
    }
    this.point = await evaluate(weighting, penalties, from.mu);
    return 0;
  }
}

async function evaluate(
  weighting: Weighting,
  penalties: readonly Penalty[],
  mu: readonly Float64Array[],
): Promise<DualPoint> {
  const { sums, ...point } = await weighting.moveTo(mu, (own, conjugate) => {
    const { value, start } = weighting.problem.parts[own].part;
    const byRow = weighting.sumOwn(
      own,
      (row) => penalties[own].cost(row, mu[own][row]) - mu[own][row] * value[row],
    );
    const magnitude = weighting.sumOwn(
      own,
      (row) => Math.abs(mu[own][row]) * start.absolute[row] + start.absolute[row] ** 2 / start.squared[row],
    );
    return [conjugate + byRow, magnitude + Math.abs(conjugate)];
  });
  return { ...point, objective: sums[0], magnitude: sums[1] };
}
