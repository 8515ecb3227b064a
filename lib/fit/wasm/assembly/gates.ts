/**
 * Hard-concrete gates and Adam, four records at a time. lib/fit/select/gates.ts has the mathematics. Each kernel
 * takes arrays that begin at a tile's first record.
 * Loops are short and test at their end: V8 keeps a constant in a register only then.
 */
import { all, clamp, exp2, logRatio, multiplyAdd, nearTanh, scramble } from './lanes';

/** The stretch runs from −0.1 to 1.1. */
const OVERHANG: f32 = 0.1;
const STRETCH_WIDTH: f32 = 1 + 2 * OVERHANG;
const UNIFORM_STEPS: f32 = 8388608;
const LEAST_UNIFORM: f32 = 1e-6;
const LOG2E = f32(Math.LOG2E);

/** Logistic noise. */
export function drawNoise(count: usize, key: usize, noiseKey: u32, noise: usize): void {
  const least = all(LEAST_UNIFORM * UNIFORM_STEPS);
  let i: usize = 0;
  do {
    const bits = scramble(v128.xor(v128.load(key + i), i32x4.splat(noiseKey)));
    v128.store(noise + i, f32x4.add(f32x4.convert_i32x4_s(i32x4.shr_u(bits, 9)), all(0.5)));
  } while ((i += 16) < count << 2);
  i = 0;
  do {
    const u = v128.load(noise + i);
    v128.store(
      noise + i,
      logRatio(f32x4.pmax(u, least), f32x4.pmax(f32x4.sub(all(UNIFORM_STEPS), u), least)),
    );
  } while ((i += 16) < count << 2);
}

/** σ(x) = ½ + ½ tanh(x ÷ 2), and the gate is shut or wide open wherever `nearTanh` is not tanh. */
export function openGates(count: usize, noise: usize, logAlpha: usize, beta: f32, gate: usize): void {
  const scale = all(0.5 / beta);
  let i: usize = 0;
  do {
    const tanh = nearTanh(f32x4.mul(f32x4.add(v128.load(noise + i), v128.load(logAlpha + i)), scale));
    v128.store(gate + i, clamp(multiplyAdd(tanh, all(STRETCH_WIDTH / 2), all(0.5)), 0, 1));
  } while ((i += 16) < count << 2);
}

export function weighGates(count: usize, logWeight: usize, gate: usize, weight: usize): void {
  let i: usize = 0;
  do {
    const whole = exp2(f32x4.mul(v128.load(logWeight + i), all(LOG2E)));
    v128.store(weight + i, f32x4.mul(whole, v128.load(gate + i)));
  } while ((i += 16) < count << 2);
}

/** Writes each gate's chance of being open, and turns its λ₀ into the penalty's gradient by log α. */
export function penaliseGates(
  count: usize,
  logAlpha: usize,
  openShift: f32,
  penalty: usize,
  open: usize,
): void {
  const shift = all(-openShift * LOG2E);
  let i: usize = 0;
  do {
    const against = exp2(multiplyAdd(v128.load(logAlpha + i), all(-LOG2E), shift));
    const chance = f32x4.div(all(1), f32x4.add(all(1), against));
    v128.store(open + i, chance);
    v128.store(penalty + i, f32x4.mul(f32x4.mul(v128.load(penalty + i), chance), f32x4.mul(against, chance)));
  } while ((i += 16) < count << 2);
}

/** Turns the gradient by weight into that by θ, and adds the loss's part of the gradient by log α to `byAlpha`. */
export function chainGradients(
  count: usize,
  gate: usize,
  logWeight: usize,
  beta: f32,
  lambdaL2: f32,
  byWeight: usize,
  byAlpha: usize,
): void {
  const steepness = all(1 / (STRETCH_WIDTH * beta));
  const shrink = all(2 * lambdaL2);
  let i: usize = 0;
  do {
    const z = v128.load(gate + i);
    const whole = exp2(f32x4.mul(v128.load(logWeight + i), all(LOG2E)));
    const byGate = f32x4.mul(v128.load(byWeight + i), whole);
    // The slope is (z − γ)(ζ − z) ÷ β(ζ − γ), where the gate is not clipped.
    const inside = f32x4.mul(z, f32x4.sub(all(1), z));
    const slope = v128.and(f32x4.add(inside, all(OVERHANG * (1 + OVERHANG))), f32x4.gt(inside, all(0)));
    v128.store(byAlpha + i, multiplyAdd(f32x4.mul(byGate, steepness), slope, v128.load(byAlpha + i)));
    v128.store(byWeight + i, multiplyAdd(byGate, z, f32x4.mul(f32x4.mul(whole, shrink), whole)));
  } while ((i += 16) < count << 2);
}

/** One step of Adam. Bias corrections are already folded into `rate` and `epsilon`. */
export function stepAdam(
  count: usize,
  values: usize,
  gradients: usize,
  means: usize,
  squares: usize,
  limit: f32,
  rate: f32,
  decay: f32,
  squareDecay: f32,
  epsilon: f32,
): void {
  // A closed gate's moments would decay for ever, and some processors crawl on subnormal numbers.
  const floor = all(1e-36);
  let i: usize = 0;
  do {
    const gradient = v128.load(gradients + i);
    const mean = multiplyAdd(v128.load(means + i), all(decay), multiplyAdd(gradient, all(1 - decay), floor));
    const latest = multiplyAdd(f32x4.mul(gradient, gradient), all(1 - squareDecay), floor);
    const square = f32x4.pmin(multiplyAdd(v128.load(squares + i), all(squareDecay), latest), all(1e36));
    const move = f32x4.div(f32x4.mul(mean, all(rate)), f32x4.add(f32x4.sqrt(square), all(epsilon)));
    v128.store(means + i, mean);
    v128.store(squares + i, square);
    v128.store(values + i, clamp(f32x4.sub(v128.load(values + i), move), -limit, limit));
  } while ((i += 16) < count << 2);
}

/** Moves each log weight the share `pull` of the way to its log start plus its shift. */
export function anchorWeights(
  count: usize,
  logWeight: usize,
  logStart: usize,
  shift: usize,
  pull: f32,
  limit: f32,
): void {
  let i: usize = 0;
  do {
    const now = v128.load(logWeight + i);
    const gap = f32x4.sub(f32x4.add(v128.load(logStart + i), v128.load(shift + i)), now);
    v128.store(logWeight + i, clamp(multiplyAdd(gap, all(pull), now), -limit, limit));
  } while ((i += 16) < count << 2);
}
