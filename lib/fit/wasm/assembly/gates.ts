/** Hard-concrete gates and Adam, four records at a time. lib/fit/select/gates.ts has the mathematics. */
import { all, clamp, exp, log, multiplyAdd, scramble, sigmoid } from './lanes';
import { add, at, put } from './matrix';

const STRETCH_LOW: f32 = -0.1;
const STRETCH_WIDTH: f32 = 1.2;
const LOG_ALPHA_LIMIT: f32 = 20;
const LEAST_UNIFORM: f32 = 1e-6;

/** Addresses of arrays with a number for each record, in the order that gates.ts writes them. */
@unmanaged
export class GateArrays {
  logWeight!: usize;
  logAlpha!: usize;
  weightMean!: usize;
  weightSquare!: usize;
  alphaMean!: usize;
  alphaSquare!: usize;
  key!: usize;
  /** The gated weight, which is also its derivative by the log weight. */
  weight!: usize;
  /** The gated weight's derivative by log α. */
  slope!: usize;
}

/** Writes logistic noise for records `from` up to `to` where their slopes will go. */
export function drawNoise(arrays: GateArrays, from: usize, to: usize, noiseKey: u32): void {
  const key = arrays.key;
  const slope = arrays.slope;
  for (let i = from << 2; i < to << 2; i += 16) {
    const bits = scramble(v128.xor(v128.load(key + i), i32x4.splat(noiseKey)));
    const steps = f32x4.add(f32x4.convert_i32x4_s(i32x4.shr_u(bits, 9)), all(0.5));
    const u = f32x4.mul(steps, all(1.0 / 8388608));
    const odds = f32x4.div(
      f32x4.pmax(u, all(LEAST_UNIFORM)),
      f32x4.pmax(f32x4.sub(all(1), u), all(LEAST_UNIFORM)),
    );
    v128.store(slope + i, log(odds));
  }
}

/** Turns that noise into weights and slopes. Short loops keep their constants in registers. */
export function openGates(arrays: GateArrays, from: usize, to: usize, beta: f32): void {
  const logWeight = arrays.logWeight;
  const logAlpha = arrays.logAlpha;
  const weight = arrays.weight;
  const slope = arrays.slope;
  const perBeta = all(1 / beta);
  const widthPerBeta = all(STRETCH_WIDTH / beta);
  for (let i = from << 2; i < to << 2; i += 16) {
    v128.store(
      slope + i,
      sigmoid(f32x4.mul(f32x4.add(v128.load(slope + i), v128.load(logAlpha + i)), perBeta)),
    );
  }
  for (let i = from << 2; i < to << 2; i += 16) {
    const s = v128.load(slope + i);
    const stretched = multiplyAdd(s, all(STRETCH_WIDTH), all(STRETCH_LOW));
    const gate = clamp(stretched, 0, 1);
    const full = exp(v128.load(logWeight + i));
    const gateSlope = f32x4.mul(f32x4.mul(s, f32x4.sub(all(1), s)), widthPerBeta);
    v128.store(weight + i, f32x4.mul(full, gate));
    v128.store(slope + i, v128.and(f32x4.mul(full, gateSlope), f32x4.eq(gate, stretched)));
  }
}

/**
 * Turns the loss's gradient by weight into gradients by log weight and log α, which replace `weight` and
 * `slope`. `gradient` is left holding each gate's chance of being open.
 */
export function chainGradients(
  arrays: GateArrays,
  from: usize,
  to: usize,
  gradient: usize,
  penalty: usize,
  openShift: f32,
  lambdaL2: f32,
): void {
  const logWeight = arrays.logWeight;
  const logAlpha = arrays.logAlpha;
  const weight = arrays.weight;
  const slope = arrays.slope;
  for (let i = from << 2; i < to << 2; i += 16) {
    const byWeight = v128.load(gradient + i);
    const open = sigmoid(f32x4.add(v128.load(logAlpha + i), all(openShift)));
    const byPenalty = f32x4.mul(v128.load(penalty + i), f32x4.mul(open, f32x4.sub(all(1), open)));
    v128.store(weight + i, f32x4.mul(byWeight, v128.load(weight + i)));
    v128.store(slope + i, multiplyAdd(byWeight, v128.load(slope + i), byPenalty));
    v128.store(gradient + i, open);
  }
  if (lambdaL2 === 0) return;
  for (let i = from << 2; i < to << 2; i += 16) {
    const square = exp(f32x4.mul(v128.load(logWeight + i), all(2)));
    v128.store(weight + i, multiplyAdd(square, all(2 * lambdaL2), v128.load(weight + i)));
  }
}

function adam(
  values: usize,
  gradients: usize,
  means: usize,
  squares: usize,
  from: usize,
  to: usize,
  rate: f32,
  decay: f32,
  squareDecay: f32,
  epsilon: f32,
  limit: f32,
): void {
  for (let i = from << 2; i < to << 2; i += 16) {
    const gradient = v128.load(gradients + i);
    let mean = multiplyAdd(v128.load(means + i), all(decay), f32x4.mul(gradient, all(1 - decay)));
    const latest = f32x4.mul(f32x4.mul(gradient, gradient), all(1 - squareDecay));
    // A closed gate's moments decay for ever, and some processors crawl on subnormal numbers.
    mean = v128.and(mean, f32x4.gt(f32x4.abs(mean), all(1e-30)));
    const square = clamp(multiplyAdd(v128.load(squares + i), all(squareDecay), latest), 1e-36, 1e36);
    const move = f32x4.div(f32x4.mul(mean, all(rate)), f32x4.add(f32x4.sqrt(square), all(epsilon)));
    v128.store(means + i, mean);
    v128.store(squares + i, square);
    v128.store(values + i, clamp(f32x4.sub(v128.load(values + i), move), -limit, limit));
  }
}

/** One Adam step on both parameters. Bias corrections are already folded into `rate` and `epsilon`. */
export function stepGates(
  a: GateArrays,
  from: usize,
  to: usize,
  rate: f32,
  decay: f32,
  squareDecay: f32,
  epsilon: f32,
): void {
  adam(a.logWeight, a.weight, a.weightMean, a.weightSquare, from, to, rate, decay, squareDecay, epsilon, 80);
  adam(
    a.logAlpha,
    a.slope,
    a.alphaMean,
    a.alphaSquare,
    from,
    to,
    rate,
    decay,
    squareDecay,
    epsilon,
    LOG_ALPHA_LIMIT,
  );
}

/** Moves each log weight the share `pull` of the way to its log start plus its shift. */
export function anchorWeights(
  arrays: GateArrays,
  from: usize,
  to: usize,
  logStart: usize,
  shift: usize,
  pull: f32,
): void {
  const logWeight = arrays.logWeight;
  for (let i = from << 2; i < to << 2; i += 16) {
    const now = v128.load(logWeight + i);
    const gap = f32x4.sub(f32x4.add(v128.load(logStart + i), v128.load(shift + i)), now);
    v128.store(logWeight + i, multiplyAdd(gap, all(pull), now));
  }
}

/** Gives each record its cell's number. */
export function spreadByCell(cell: usize, from: usize, to: usize, byCell: usize, byRecord: usize): void {
  for (let r = from; r < to; r++) put<f32>(byRecord, r, at<f32>(byCell, at<u16>(cell, r)));
}

export function addByCell(cell: usize, from: usize, to: usize, byRecord: usize, byCell: usize): void {
  for (let r = from; r < to; r++) add(byCell, at<u16>(cell, r), at<f32>(byRecord, r));
}
