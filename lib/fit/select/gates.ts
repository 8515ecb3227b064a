/**
 * Hard-concrete gates (Louizos, Welling and Kingma, 2018), and the seam between their back ends.
 *
 * A record's weight is e^θ · z, where z = clip(σ((ε + log α) ÷ β) · (ζ − γ) + γ, 0, 1). In training, ε is
 * logistic noise, fresh for each record and epoch; for output it is 0. A gate is open with probability
 * σ(log α − β ln(−γ ÷ ζ)), and the L0 penalty is the sum of those.
 */
import type { ResidentShard } from '../wasm/resident.js';

/** γ and ζ. */
export const STRETCH = { low: -0.1, high: 1.1 } as const;
export const LOG_ALPHA_LIMIT = 20;
/** e^θ must stay within float32. */
export const LOG_WEIGHT_LIMIT = 80;

/** θ and log α for each record, and Adam's moments of their gradients. */
export const GATE_ARRAYS = [
  'logWeight',
  'logAlpha',
  'weightMean',
  'weightSquare',
  'alphaMean',
  'alphaSquare',
] as const;
export type GateState = Record<(typeof GATE_ARRAYS)[number], Float32Array>;

export interface Adam {
  readonly learningRate: number;
  /** β₁ and β₂. */
  readonly decay: number;
  readonly squareDecay: number;
  readonly epsilon: number;
}

/** Folds an epoch's bias corrections into the rate and ε. */
export function biasCorrected(adam: Adam, epoch: number): Adam {
  const correction = Math.sqrt(1 - adam.squareDecay ** epoch);
  const learningRate = (adam.learningRate * correction) / (1 - adam.decay ** epoch);
  return { ...adam, learningRate, epsilon: adam.epsilon * correction };
}

export interface GateStep {
  /** Counted from 1, for Adam's bias correction. */
  readonly epoch: number;
  readonly beta: number;
  /** The loss's gradient by each row's estimate. */
  readonly rowGradient: Float64Array;
  /** λ₀ for each cell, or just one for them all. */
  readonly lambdaL0: Float64Array;
  readonly lambdaL2: number;
  readonly adam: Adam;
  /** After Adam, θ moves the share `pull` of the way to ln(start weight) + its cell's `shift`. */
  readonly anchor?: { readonly pull: number; readonly shift: Float64Array };
  /** The arguments that `estimate` is likely to get next. A back end may make that pass along with this one. */
  readonly next?: { readonly beta: number; readonly noiseKey: number };
}

/** The gates of one shard. An epoch is `estimate` with a noise key, then `step`. */
export interface Gates {
  /** The first pass: this shard's part of each row's estimate. Without a noise key, ε is 0. */
  estimate(beta: number, noiseKey?: number): Float64Array;
  /**
   * The second pass: the gradient at the last estimate, and one step of Adam. Returns the expected number of
   * open gates under each λ₀ before that step.
   */
  step(step: GateStep): Float64Array;
  /** It may be a view, good until the next call. */
  state(): GateState;
  dispose(): void;
}

/** Writes a first state over zeros. A back end can then have it written in place, with no copy. */
export type FillGates = (zeros: GateState) => void;

/** `batchSize` is the number of records in a micro-batch. Without one, the back end chooses. */
export type GateBackend = (resident: ResidentShard, fill: FillGates, batchSize?: number) => Gates;

/** A state made array by array. */
export function gateState(arrayOf: (name: keyof GateState) => Float32Array): GateState {
  return Object.fromEntries(GATE_ARRAYS.map((name) => [name, arrayOf(name)])) as GateState;
}

export function copyOf(state: GateState): FillGates {
  return (zeros) => GATE_ARRAYS.forEach((name) => zeros[name].set(state[name]));
}

export function logit(probability: number): number {
  return Math.log(probability / (1 - probability));
}

/** What to add to log α to get the log odds that a gate is open. */
export function openShift(beta: number): number {
  return -beta * Math.log(-STRETCH.low / STRETCH.high);
}

export function outputGate(logAlpha: number, beta: number): number {
  const stretched = (STRETCH.high - STRETCH.low) / (1 + Math.exp(-logAlpha / beta)) + STRETCH.low;
  return Math.min(Math.max(stretched, 0), 1);
}
