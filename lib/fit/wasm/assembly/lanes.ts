/** Functions of four float32 lanes, accurate to a few units in the last place. */

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

/** The pseudo-minimum and maximum are single instructions, unlike `min` and `max`. */
export function clamp(x: v128, low: f32, high: f32): v128 {
  return f32x4.pmin(f32x4.pmax(x, all(low)), all(high));
}

export function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** eˣ = 2ⁿ · eʳ with |r| ≤ ln 2 ÷ 2, and eʳ from its Taylor series. */
export function exp(argument: v128): v128 {
  const x = clamp(argument, -80, 80);
  // Adding 1.5 · 2²³ rounds to a whole number, and leaves it in the low bits.
  const rounder = all(12582912);
  const shifted = multiplyAdd(x, all(f32(Math.LOG2E)), rounder);
  const n = f32x4.sub(shifted, rounder);
  // ln 2 in two parts, of which the first multiplies without rounding.
  const r = multiplyAdd(n, all(f32(0.6875 - Math.LN2)), multiplyAdd(n, all(-0.6875), x));
  let series = multiplyAdd(r, all(1.0 / 720), all(1.0 / 120));
  series = multiplyAdd(series, r, all(1.0 / 24));
  series = multiplyAdd(series, r, all(1.0 / 6));
  series = multiplyAdd(series, r, all(0.5));
  series = multiplyAdd(series, r, all(1));
  series = multiplyAdd(series, r, all(1));
  return i32x4.add(series, i32x4.shl(shifted, 23));
}

/** ln x = n ln 2 + 2 artanh((m − 1) ÷ (m + 1)), where x = 2ⁿ · m and √½ ≤ m < √2. */
export function log(x: v128): v128 {
  const n = i32x4.shr_s(i32x4.sub(x, all(f32(Math.SQRT1_2))), 23);
  const m = i32x4.sub(x, i32x4.shl(n, 23));
  const s = f32x4.div(f32x4.sub(m, all(1)), f32x4.add(m, all(1)));
  const square = f32x4.mul(s, s);
  let series = multiplyAdd(square, all(2.0 / 7), all(2.0 / 5));
  series = multiplyAdd(series, square, all(2.0 / 3));
  series = multiplyAdd(series, square, all(2));
  return multiplyAdd(f32x4.convert_i32x4_s(n), all(f32(Math.LN2)), f32x4.mul(series, s));
}

export function sigmoid(x: v128): v128 {
  return f32x4.div(all(1), f32x4.add(all(1), exp(f32x4.neg(x))));
}

/** The same function as `scramble` in lib/common/random.ts. */
export function scramble(bits: v128): v128 {
  let x = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x7feb352d));
  x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 15)), i32x4.splat(0x846ca68b));
  return v128.xor(x, i32x4.shr_u(x, 16));
}
