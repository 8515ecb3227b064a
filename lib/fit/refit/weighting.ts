/**
 * Weights as a function of the targets' multipliers.
 *
 * The weights minimise their distance from a prior plus a penalty on each target's error. At the optimum they
 * are w = prior · F(Aᵀμ), clipped to the ratio limits, with F = exp for raking. So there is one unknown μ for
 * each target however many records there are, and the limits hold at every step.
 */
import type { Part } from '../part.js';
import type { NewtonSettings } from '../settings.js';
import type { Team } from '../team.js';
import type { ResidentShard } from '../wasm/resident.js';
import { directCost, solveDirectly, type LinearSolver } from './direct.js';
import { MOST_ITERATIONS, solveIteratively } from './iterative.js';

const DISTANCES = { raking: 0, linear: 1, logit: 2 } as const;
/** A ridge so large that its row drops out of the system. */
const HELD = 1e200;

/** One shard of the problem. */
export interface WeightingPart {
  readonly part: Part;
  /** The records being weighted: those of the part, or the ones kept from it. */
  readonly resident: ResidentShard;
  /** For each of them, in the arena. */
  readonly prior: Float64Array;
  /** The rows that these records can move, and that are fitted. */
  readonly fitted: Uint32Array;
}

export interface WeightingProblem {
  readonly team: Team;
  readonly parts: readonly WeightingPart[];
  readonly distance: NewtonSettings['distance'];
  /** The least and greatest multiple of its start that a weight may be. */
  readonly limits: readonly [number, number];
}

/** A number for a row of a shard that is owned. */
export type ByRow = (own: number, row: number) => number;

export interface Point {
  readonly mu: readonly Float64Array[];
  readonly estimates: readonly Float64Array[];
  /** Each shard's own part of the estimates. */
  readonly partial: readonly Float64Array[];
}

export class Weighting {
  /** For each shard owned, the weights at the point last moved to. */
  readonly weights: readonly Float64Array[];
  private readonly slopes: readonly Float64Array[];

  private constructor(
    readonly problem: WeightingProblem,
    private readonly solver: LinearSolver,
  ) {
    this.weights = problem.parts.map(({ resident }) => resident.perRecord());
    this.slopes = problem.parts.map(({ resident }) => resident.perRecord());
  }

  static async open(problem: WeightingProblem): Promise<Weighting> {
    return new Weighting(problem, await chooseSolver(problem));
  }

  /**
   * Also adds up each shard's `terms`, in the same exchange. They are given the distance's conjugate over that
   * shard's records, which is Σ w · Aᵀμ less the distance.
   */
  async moveTo(
    mu: readonly Float64Array[],
    terms: (own: number, conjugate: number) => number[],
  ): Promise<Point & { readonly sums: Float64Array }> {
    const { team, parts, distance, limits } = this.problem;
    const extras: number[][] = [];
    const partial = parts.map(({ resident, prior }, own) => {
      const [weights, slopes] = [this.weights[own], this.slopes[own]];
      resident.project(mu[own], slopes);
      const arrays = [slopes, prior, resident.shard.startWeight].map((array) => array.byteOffset);
      const conjugate = resident.arena.kernels.reweigh(
        DISTANCES[distance],
        resident.records,
        ...arrays,
        ...limits,
        weights.byteOffset,
      );
      extras.push(terms(own, conjugate));
      return resident.totals(weights);
    });
    const estimates = partial.map((rows) => rows.slice());
    return { mu, estimates, partial, sums: await team.complete(estimates, extras) };
  }

  /** Solves (A · diag(dw ÷ du) · Aᵀ + diag(curvature)) · x = −gradient, at the point last moved to. */
  direction(point: Point, gradient: readonly Float64Array[], curvature: ByRow): Promise<Float64Array[]> {
    const systems = this.problem.parts.map(({ part, resident, fitted }, own) => {
      const ridge = new Float64Array(resident.rows).fill(HELD);
      for (const row of fitted) {
        // Targets often repeat one another, and without this floor the system would then be singular.
        const floor =
          1e-10 *
          part.start.squared[row] *
          Math.min(1, Math.abs(point.estimates[own][row]) / part.start.absolute[row] + 1e-9);
        ridge[row] = floor + curvature(own, row);
      }
      return { resident, slopes: this.slopes[own], ridge, right: gradient[own].map((value) => -value) };
    });
    return this.solver(this.problem.team, systems);
  }

  residual({ estimates }: Point, own: number, row: number): number {
    return estimates[own][row] - this.problem.parts[own].part.value[row];
  }

  /** A vector for each shard, which is zero on the rows that are not fitted. */
  eachFitted(value: ByRow): Float64Array[] {
    return this.problem.parts.map(({ resident, fitted }, own) => {
      const rows = new Float64Array(resident.rows);
      for (const row of fitted) rows[row] = value(own, row);
      return rows;
    });
  }

  /** One shard's part of a sum over the fitted rows. */
  sumOwn(own: number, term: (row: number) => number): number {
    const first = this.problem.team.firstRow(own);
    return this.problem.parts[own].fitted.reduce((sum, row) => (row >= first ? sum + term(row) : sum), 0);
  }

  /** The whole of such a sum. */
  async sumFitted(term: ByRow): Promise<number> {
    const { team, parts } = this.problem;
    const [sum] = await team.sum(parts.map((_, own) => [this.sumOwn(own, (row) => term(own, row))]));
    return sum;
  }
}

const MOST_BLOCK_BYTES = 2 ** 28;
/** Below this much work the direct solve's exactness is worth having whatever it costs. */
const TRIFLING_WORK = 1e9;

async function chooseSolver({ team, parts }: WeightingProblem): Promise<LinearSolver> {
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
