/**
 * The gates of one micro-batch. lib/fit/select/gates.ts has the mathematics.
 *
 * Each op is a pass over memory, so the gate is written for few ops. With t = tanh((ε + log α) ÷ 2β), the
 * stretched sigmoid is (ζ + γ) ÷ 2 + t · (ζ − γ) ÷ 2, and six times the gate is Relu6 of six times that.
 * Weights on the device are therefore `WEIGHT_SCALE` times too large, which the host allows for.
 */
import {
  biasCorrected,
  GATE_ARRAYS,
  LOG_ALPHA_LIMIT,
  LOG_WEIGHT_LIMIT,
  openShift,
  STRETCH,
  type GateState,
  type GateStep,
} from '../select/gates.js';
import { EMPTY, type BatchLayout } from './layout.js';
import type { Noise } from './noise.js';
import { BatchProducts, type RowSet, type ShardIndex } from './products.js';
import type { Tensor, Tensors } from './tensors.js';

export const WEIGHT_SCALE = 6;
const GATE_SPAN = (WEIGHT_SCALE * (STRETCH.high - STRETCH.low)) / 2;
const GATE_MIDDLE = (WEIGHT_SCALE * (STRETCH.high + STRETCH.low)) / 2;
/** These keep e^θ, and the square of a gradient, finite in float32. */
const GRADIENT_LIMIT = 1e18;

type Scalars<Name extends string> = Readonly<Record<Name, Tensor>>;
type Limits = readonly [Tensor, Tensor];

/** What all batches share in a first pass. */
export interface FirstPass extends Scalars<'perTwoBeta' | 'span' | 'middle'> {
  readonly noise?: Noise;
}

/** What all batches share in a second pass. */
export interface SecondPass extends Scalars<'slopeScale' | 'openShift' | 'lambdaL0'> {
  /** The loss's gradient by each row's estimate, over `WEIGHT_SCALE`. */
  readonly rowGradient: Record<RowSet, Tensor>;
  readonly twiceLambdaL2?: Tensor;
  /** ResourceApplyAdam's inputs, between the variables and the gradient. */
  readonly adam: readonly Tensor[];
  readonly limits: Readonly<Record<'gradient' | 'logWeight' | 'logAlpha', Limits>>;
  readonly anchor?: Scalars<'pull' | 'shift'>;
}

export function firstPass(owner: Tensors, beta: number, noise?: Noise): FirstPass {
  const [perTwoBeta, span, middle] = [1 / (2 * beta), GATE_SPAN, GATE_MIDDLE].map((value) =>
    owner.scalar(value),
  );
  return { perTwoBeta, span, middle, noise };
}

export function secondPass(owner: Tensors, step: GateStep, rowGradient: Record<RowSet, Tensor>): SecondPass {
  const { epoch, beta, lambdaL0, lambdaL2, adam, anchor } = step;
  const byCell = (values: Float64Array): Tensor => owner.float64(values.slice(), [values.length, 1]);
  const within = (limit: number): Limits => [owner.scalar(-limit), owner.scalar(limit)];
  // The bias corrections are folded into the rate and ε in float64, so the op is told that β₁ᵗ and β₂ᵗ are 0.
  const { learningRate, decay, squareDecay, epsilon } = biasCorrected(adam, epoch);
  return {
    rowGradient,
    slopeScale: owner.scalar(GATE_SPAN / (2 * beta)),
    openShift: owner.scalar(openShift(beta)),
    lambdaL0: byCell(lambdaL0),
    twiceLambdaL2: lambdaL2 === 0 ? undefined : owner.scalar(2 * lambdaL2),
    adam: [0, 0, learningRate, decay, squareDecay, epsilon].map((value) => owner.scalar(value)),
    limits: {
      gradient: within(GRADIENT_LIMIT),
      logWeight: within(LOG_WEIGHT_LIMIT),
      logAlpha: within(LOG_ALPHA_LIMIT),
    },
    anchor: anchor && { pull: owner.scalar(anchor.pull), shift: byCell(anchor.shift) },
  };
}

export class GateBatch {
  private readonly record: Int32Array;
  private readonly products: BatchProducts;
  private readonly variables: Record<keyof GateState, Tensor>;
  private readonly keys: Tensor;
  private readonly logStart: Tensor;
  /** 0 in an empty lane, which so adds exactly nothing to any sum, whatever its variables hold. */
  private readonly occupied: Tensor;
  /** From the last first pass: each gated weight, and its derivative by t's argument, over `GATE_SPAN`. */
  private last?: Scalars<'weight' | 'slope'>;

  constructor(
    private readonly owner: Tensors,
    index: ShardIndex,
    layout: BatchLayout,
    initial: GateState,
  ) {
    const { record } = layout;
    const { key, startWeight } = index.shard;
    const shape = [layout.width, layout.pattern.length];
    const byLane = <T extends Float32Array | Uint32Array>(
      lanes: T,
      valueOf: (record: number) => number,
    ): T => {
      for (let lane = 0; lane < record.length; lane++)
        if (record[lane] !== EMPTY) lanes[lane] = valueOf(record[lane]);
      return lanes;
    };
    const floats = (valueOf: (record: number) => number): Float32Array =>
      byLane(new Float32Array(record.length), valueOf);
    const variable = (values: Float32Array): Tensor =>
      owner.variable(
        floats((r) => values[r]),
        shape,
      );

    this.record = record;
    this.products = new BatchProducts(owner, index, layout);
    this.variables = Object.fromEntries(
      GATE_ARRAYS.map((name) => [name, variable(initial[name])]),
    ) as typeof this.variables;
    this.keys = owner.uint32(
      byLane(new Uint32Array(record.length), (r) => key[r]),
      shape,
    );
    this.logStart = owner.float32(
      floats((r) => Math.log(startWeight[r] || 1)),
      shape,
    );
    this.occupied = owner.float32(
      floats(() => 1),
      shape,
    );
  }

  /** Returns the batch's part of the estimates. */
  estimate(scratch: Tensors, pass: FirstPass): [RowSet, Tensor][] {
    const { owner, variables } = this;
    this.forget();
    const logAlpha = scratch.current(variables.logAlpha);
    const { noise } = pass;
    const noisy = noise
      ? scratch.keep((steps) => steps.op('AddV2', [noise(steps, this.keys), logAlpha]))
      : logAlpha;
    const t = scratch.pipe(noisy, ['Mul', pass.perTwoBeta], ['Tanh']);
    scratch.free(noisy);
    const gate = scratch.pipe(
      t,
      ['Mul', pass.span],
      ['AddV2', pass.middle],
      ['Relu6'],
      ['Mul', this.occupied],
    );
    const full = scratch.op('Exp', [scratch.current(variables.logWeight)]);
    this.last = {
      slope: owner.pipe(t, ['TanhGrad', full], ['Relu6Grad', gate]),
      weight: owner.op('Mul', [full, gate]),
    };
    return this.products.totals(scratch, this.last.weight);
  }

  /** Returns the expected number of open gates in each cell, before the step. */
  step(scratch: Tensors, pass: SecondPass): Tensor {
    const { products, variables, last } = this;
    if (!last) throw new Error('a step needs an estimate before it');
    const open = scratch.keep((steps) =>
      steps.pipe(
        steps.current(variables.logAlpha),
        ['AddV2', pass.openShift],
        ['Sigmoid'],
        ['Mul', this.occupied],
      ),
    );
    const openByCell = products.totalsByCell(scratch, open);
    const byWeight = scratch.keep((steps) => products.spread(steps, pass.rowGradient));

    this.descend(pass, 'logAlpha', [variables.alphaMean, variables.alphaSquare], (steps) => {
      const lambdaL0 = products.spreadByCell(steps, pass.lambdaL0);
      const byPenalty = steps.pipe(open, ['SigmoidGrad', this.occupied], ['Mul', lambdaL0]);
      return steps.pipe(last.slope, ['Mul', byWeight], ['Mul', pass.slopeScale], ['AddV2', byPenalty]);
    });
    this.descend(pass, 'logWeight', [variables.weightMean, variables.weightSquare], (steps) => {
      const byLoss = steps.op('Mul', [last.weight, byWeight]);
      if (pass.twiceLambdaL2 === undefined) return byLoss;
      const logWeight = steps.current(variables.logWeight);
      return steps.pipe(logWeight, ['Exp'], ['Square'], ['Mul', pass.twiceLambdaL2], ['AddV2', byLoss]);
    });
    if (pass.anchor) this.drawToAnchor(pass.anchor);
    return openByCell;
  }

  /** Copies the batch's records into the state of its shard. */
  save(state: GateState): void {
    const { record } = this;
    for (const name of GATE_ARRAYS) {
      const lanes = this.owner.scope((scratch) => scratch.read32(scratch.current(this.variables[name])));
      const values = state[name];
      for (let lane = 0; lane < record.length; lane++)
        if (record[lane] !== EMPTY) values[record[lane]] = lanes[lane];
    }
  }

  private descend(
    { adam, limits }: SecondPass,
    name: 'logWeight' | 'logAlpha',
    moments: Tensor[],
    gradientOf: (steps: Tensors) => Tensor,
  ): void {
    const variable = this.variables[name];
    this.owner.scope((scratch) => {
      const gradient = scratch.keep((steps) =>
        steps.op('ClipByValue', [gradientOf(steps), ...limits.gradient]),
      );
      scratch.run('ResourceApplyAdam', [variable, ...moments, ...adam, gradient]);
      scratch.free(gradient);
      scratch.assign(variable, scratch.op('ClipByValue', [scratch.current(variable), ...limits[name]]));
    });
  }

  private drawToAnchor({ pull, shift }: Scalars<'pull' | 'shift'>): void {
    const variable = this.variables.logWeight;
    this.owner.scope((scratch) => {
      const now = scratch.current(variable);
      const shifts = this.products.spreadByCell(scratch, shift);
      scratch.assign(
        variable,
        scratch.pipe(this.logStart, ['AddV2', shifts], ['Sub', now], ['Mul', pull], ['AddV2', now]),
      );
    });
  }

  private forget(): void {
    for (const tensor of Object.values(this.last ?? {})) this.owner.free(tensor);
    this.last = undefined;
  }
}
