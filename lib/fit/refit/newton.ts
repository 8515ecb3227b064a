/**
 * Calibration by Newton's method on the dual.
 *
 * The weights minimise their distance from a prior plus a penalty on each target's error. At the optimum they
 * are w = prior · F(Aᵀμ), clipped to the ratio limits, with F = exp for raking. So there is one unknown μ for
 * each target however many records there are, and the limits hold at every step.
 */
import type { Part } from '../part.js';
import type { NewtonSettings } from '../settings.js';
import type { Team } from '../team.js';
import type { ResidentShard } from '../wasm/resident.js';
import { directCost, solveDirectly, type LinearPart, type LinearSolver } from './direct.js';
import { MOST_ITERATIONS, solveIteratively } from './iterative.js';
import type { Penalty } from './penalty.js';

const DISTANCES = { raking: 0, linear: 1, logit: 2 } as const;
const LEAST_STEP = 2 ** -40;
/** A ridge so large that its row drops out of the system. */
const HELD = 1e200;

/** One shard of the problem. */
export interface NewtonPart {
  readonly part: Part;
  /** The records being weighted: those of the part, or the ones kept from it. */
  readonly resident: ResidentShard;
  /** For each of them, in the arena. */
  readonly prior: Float64Array;
  /** The rows that these records can move, and that are fitted. */
  readonly fitted: Uint32Array;
}

export interface NewtonProblem {
  readonly team: Team;
  readonly parts: readonly NewtonPart[];
  readonly distance: NewtonSettings['distance'];
  /** The least and greatest multiple of its start that a weight may be. */
  readonly limits: readonly [number, number];
}

interface Point {
  readonly mu: Float64Array[];
  readonly estimates: Float64Array[];
  /** Each shard's own part of the estimates. */
  readonly partial: Float64Array[];
  readonly objective: number;
  /** The size of the objective's terms, which bounds its rounding error. */
  readonly magnitude: number;
}

export class Newton {
  /** For each shard owned, the weights at the present point. */
  readonly weights: Float64Array[];
  private readonly slopes: Float64Array[];
  private solver: LinearSolver = solveDirectly;
  private penalties: readonly Penalty[] = [];
  private point: Point = { mu: [], estimates: [], partial: [], objective: NaN, magnitude: NaN };

  private constructor(private readonly problem: NewtonProblem) {
    this.weights = problem.parts.map(({ resident }) => resident.perRecord());
    this.slopes = problem.parts.map(({ resident }) => resident.perRecord());
  }

  static async open(problem: NewtonProblem): Promise<Newton> {
    const newton = new Newton(problem);
    newton.solver = await chooseSolver(problem);
    return newton;
  }

  get mu(): readonly Float64Array[] {
    return this.point.mu;
  }

  get partialEstimates(): readonly Float64Array[] {
    return this.point.partial;
  }

  /** Moves to the given multipliers, under the given penalties. */
  async restart(penalties: readonly Penalty[], mu: readonly Float64Array[]): Promise<void> {
    this.penalties = penalties;
    this.point = await this.evaluate(this.eachFitted((own, row) => mu[own][row]));
  }

  /** How many fitted rows, in all shards, have yet to reach their optimum. */
  async unsettled(): Promise<number> {
    const isMoving = (own: number, row: number): number =>
      Number(!this.penalties[own].isSettled(row, this.point.mu[own][row], this.residual(own, row)));
    const [count] = await this.problem.team.sum(
      this.penalties.map((_, own) => [this.sumFitted(own, (row) => isMoving(own, row))]),
    );
    return count;
  }

  /** One damped step. Returns false, and stays put, if no step lowers the objective. */
  async step(): Promise<boolean> {
    const from = this.point;
    const gradient = this.eachFitted(
      (own, row) => this.residual(own, row) + this.penalties[own].slope(row, from.mu[own][row]),
    );
    const direction = await this.solver(this.problem.team, this.linearParts(gradient));
    for (let length = 1; length >= LEAST_STEP; length /= 2) {
      const mu = this.eachFitted((own, row) =>
        this.penalties[own].advance(row, from.mu[own][row], length * direction[own][row]),
      );
      const [predicted] = await this.problem.team.sum(
        mu.map((rows, own) => [
          this.sumFitted(own, (row) => gradient[own][row] * (rows[row] - from.mu[own][row])),
        ]),
      );
      if (!(predicted < 0)) continue;
      const trial = await this.evaluate(mu);
      if (trial.objective <= from.objective + 1e-4 * predicted + 1e-13 * from.magnitude) {
        this.point = trial;
        return true;
      }
    }
    this.point = await this.evaluate(from.mu);
    return false;
  }

  private async evaluate(mu: Float64Array[]): Promise<Point> {
    const { team, parts, distance, limits } = this.problem;
    const extras: number[][] = [];
    const partial = parts.map(({ part, resident, prior }, own) => {
      const [weights, slopes] = [this.weights[own], this.slopes[own]];
      resident.project(mu[own], slopes);
      const arrays = [slopes, prior, resident.shard.startWeight].map((array) => array.byteOffset);
      const byRecord = resident.arena.kernels.reweigh(
        DISTANCES[distance],
        resident.records,
        ...arrays,
        ...limits,
        weights.byteOffset,
      );
      const byRow = this.sumFitted(
        own,
        (row) => this.penalties[own].cost(row, mu[own][row]) - mu[own][row] * part.value[row],
      );
      const magnitude = this.sumFitted(
        own,
        (row) =>
          Math.abs(mu[own][row]) * part.start.absolute[row] +
          part.start.absolute[row] ** 2 / part.start.squared[row],
      );
      extras.push([byRecord + byRow, magnitude + Math.abs(byRecord)]);
      return resident.totals(weights);
    });
    const estimates = partial.map((rows) => rows.slice());
    const [objective, magnitude] = await team.complete(estimates, extras);
    return { mu, estimates, partial, objective, magnitude };
  }

  private linearParts(gradient: readonly Float64Array[]): LinearPart[] {
    return this.problem.parts.map(({ part, resident, fitted }, own) => {
      const ridge = new Float64Array(resident.rows).fill(HELD);
      for (const row of fitted) {
        // Targets often repeat one another, and without this floor the system would then be singular.
        const floor =
          1e-10 *
          part.start.squared[row] *
          Math.min(1, Math.abs(this.point.estimates[own][row]) / part.start.absolute[row] + 1e-9);
        ridge[row] =
          floor + this.penalties[own].curvature(row, this.point.mu[own][row], this.residual(own, row));
      }
      return { resident, slopes: this.slopes[own], ridge, right: gradient[own].map((value) => -value) };
    });
  }

  private residual(own: number, row: number): number {
    return this.point.estimates[own][row] - this.problem.parts[own].part.value[row];
  }

  /** A vector for each shard, which is zero on the rows that are not fitted. */
  private eachFitted(value: (own: number, row: number) => number): Float64Array[] {
    return this.problem.parts.map(({ resident, fitted }, own) => {
      const rows = new Float64Array(resident.rows);
      for (const row of fitted) rows[row] = value(own, row);
      return rows;
    });
  }

  private sumFitted(own: number, term: (row: number) => number): number {
    const first = this.problem.team.firstRow(own);
    return this.problem.parts[own].fitted.reduce((sum, row) => (row >= first ? sum + term(row) : sum), 0);
  }
}

const MOST_BLOCK_BYTES = 2 ** 28;
/** Below this much work the direct solve's exactness is worth having whatever it costs. */
const TRIFLING_WORK = 1e9;

async function chooseSolver({ team, parts }: NewtonProblem): Promise<LinearSolver> {
  const [direct, iteration, tooBig] = await team.sum(
    parts.map(({ resident: { shard, records } }) => {
      const { work, bytes } = directCost(shard);
      const slotEntries = (shard.slots.index.length * records) / Math.max(shard.slots.start.length - 1, 1);
      const entries = shard.wide.index.length + slotEntries + shard.own.row.length + records;
      return [work, 2 * entries, Number(bytes > MOST_BLOCK_BYTES)];
    }),
  );
  const work = direct + team.sharedRows ** 3 / 6;
  return tooBig === 0 && work < Math.max(TRIFLING_WORK, MOST_ITERATIONS * iteration)
    ? solveDirectly
    : solveIteratively;
}
