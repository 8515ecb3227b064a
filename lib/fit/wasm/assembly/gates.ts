/**
 * Hard-concrete gates, four records at a time. lib/fit/select/gates.ts has the mathematics. Each kernel takes
 * arrays that begin at a tile's first record.
 *
 * Loops test at their end, since only then does V8 keep their constants in registers. And they are short, since
 * a processor can overlap only a few long chains of steps.
 */
import { all, clamp, exp2, gather, multiplyAdd, nearTanh } from './lanes';

/** The stretch runs from −0.1 to 1.1. */
const OVERHANG: f32 = 0.1;
const STRETCH_WIDTH: f32 = 1 + 2 * OVERHANG;
const LOG2E = f32(Math.LOG2E);

/** Writes the address of each record's noise. `stratumOf` in lib/fit/select/noise.ts is the same hash. */
export function pickNoise(count: usize, key: usize, noiseKey: u32, strata: u32, picks: usize): void {
  let i: usize = 0;
  do {
    let bits = i32x4.mul(v128.xor(v128.load(key + i), i32x4.splat(noiseKey)), i32x4.splat(0x7feb352d));
    bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 15)), i32x4.splat(0x846ca68b));
    v128.store(picks + i, i32x4.add(i32x4.shl(i32x4.shr_u(bits, 20), 2), i32x4.splat(strata)));
  } while ((i += 16) < count << 2);
}

/** σ(x) = ½ + ½ tanh(x ÷ 2), and the gate is shut or wide open wherever `nearTanh` is not tanh. */
export function openGates(count: usize, picks: usize, logAlpha: usize, beta: f32, gate: usize): void {
  const scale = all(0.5 / beta);
  let i: usize = 0;
  do {
    const four = picks + i;
    const noise = gather(load<u32>(four), load<u32>(four, 4), load<u32>(four, 8), load<u32>(four, 12));
    const tanh = nearTanh(f32x4.mul(f32x4.add(noise, v128.load(logAlpha + i)), scale));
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

/** Writes e^θ, and the odds against each gate's being open. */
export function exponentiate(
  count: usize,
  logWeight: usize,
  logAlpha: usize,
  openShift: f32,
  whole: usize,
  odds: usize,
): void {
  const shift = all(-openShift);
  let i: usize = 0;
  do {
    v128.store(whole + i, exp2(f32x4.mul(v128.load(logWeight + i), all(LOG2E))));
    v128.store(odds + i, exp2(f32x4.mul(f32x4.sub(shift, v128.load(logAlpha + i)), all(LOG2E))));
  } while ((i += 16) < count << 2);
}

/**
 * Works in place: `byWeight` becomes the gradient by θ, `whole` that by log α, and `odds` each gate's chance of
 * being open. With a `penaltyStep` of 0, the first four λ₀ serve all records.
 */
export function chainGradients(
  count: usize,
  gate: usize,
  byWeight: usize,
  whole: usize,
  odds: usize,
  penalty: usize,
  penaltyStep: usize,
  beta: f32,
  lambdaL2: f32,
): void {
  const steepness = all(1 / (STRETCH_WIDTH * beta));
  const shrink = all(2 * lambdaL2);
  let i: usize = 0;
  do {
    const z = v128.load(gate + i);
    const full = v128.load(whole + i);
    const against = v128.load(odds + i);
    const byGate = f32x4.mul(v128.load(byWeight + i), full);
    const chance = f32x4.div(all(1), f32x4.add(all(1), against));
    const byPenalty = f32x4.mul(f32x4.mul(f32x4.mul(v128.load(penalty), against), chance), chance);
    // The slope is (z − γ)(ζ − z) ÷ β(ζ − γ), where the gate is not clipped.
    const inside = f32x4.mul(z, f32x4.sub(all(1), z));
    const slope = v128.and(f32x4.add(inside, all(OVERHANG * (1 + OVERHANG))), f32x4.gt(inside, all(0)));
    v128.store(byWeight + i, multiplyAdd(byGate, z, f32x4.mul(f32x4.mul(full, shrink), full)));
    v128.store(whole + i, multiplyAdd(f32x4.mul(byGate, steepness), slope, byPenalty));
    v128.store(odds + i, chance);
    penalty += penaltyStep;
  } while ((i += 16) < count << 2);
}
