/** Functions of four float32 lanes. They are good to three parts in a million. */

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

export function sumLanes(x: v128): f32 {
  const pairs = f32x4.add(x, f32x4.shuffle(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The numbers at four addresses. */
export function gather(a: usize, b: usize, c: usize, d: usize): v128 {
  return v128.load32_lane(d, v128.load32_lane(c, v128.load32_lane(b, v128.load32_zero(a), 1), 2), 3);
}

/** The numbers for four records, from those by cell. */
export function gatherByCell(byCell: usize, cells: usize): v128 {
  return gather(
    byCell + (usize(load<u16>(cells)) << 2),
    byCell + (usize(load<u16>(cells, 2)) << 2),
    byCell + (usize(load<u16>(cells, 4)) << 2),
    byCell + (usize(load<u16>(cells, 6)) << 2),
  );
}

/** 2ˣ = 2ⁿ · 2ʳ with |r| ≤ ½. The polynomial is a minimax fit. It needs |x| < 126. */
export function exp2(x: v128): v128 {
  // Adding 1.5 · 2²³ rounds to a whole number, and leaves it in the low bits.
  const rounder = all(12582912);
  const shifted = f32x4.add(x, rounder);
  const r = f32x4.sub(x, f32x4.sub(shifted, rounder));
  // Estrin's scheme: the processor waits on the longest chain of steps, not on their number.
  const square = f32x4.mul(r, r);
  const high = multiplyAdd(square, all(0.00958286013), multiplyAdd(r, all(0.055906431), all(0.240240985)));
  const series = multiplyAdd(high, square, multiplyAdd(r, all(0.693124193), all(1)));
  return i32x4.add(series, i32x4.shl(shifted, 23));
}

/** A Padé approximant for |x| ≤ 1.2. Further out it is not tanh, but it goes on rising. */
export function nearTanh(x: v128): v128 {
  const square = f32x4.mul(x, x);
  const above = multiplyAdd(f32x4.add(square, all(105)), square, all(945));
  const below = multiplyAdd(multiplyAdd(square, all(15), all(420)), square, all(945));
  return f32x4.div(f32x4.mul(above, x), below);
}
