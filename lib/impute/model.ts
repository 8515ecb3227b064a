/** What every method of imputation provides. */
import { gather } from '../common/arrays.js';

/** Donors, in ascending order of `y`. Every weight is above 0. */
export interface Sample {
  /** A row of features for each donor, one after another. */
  readonly x: Float64Array;
  /** For each feature, how many categories it has; 0 for a number. */
  readonly categories: readonly number[];
  /** An amount, or the number of a class. */
  readonly y: Float64Array;
  readonly weight: Float64Array;
}

export interface Model {
  /** `key` fixes the draw. */
  draw(x: Float64Array, key: number): number;
}

export interface AmountModel extends Model {
  /** `levels` ascend. */
  quantiles(x: Float64Array, levels: readonly number[]): number[];
}

export interface ClassModel extends Model {
  chances(x: Float64Array): Float64Array;
}

export interface Method {
  amounts(sample: Sample, key: number): Promise<AmountModel>;
  classes(sample: Sample, classes: number, key: number): Promise<ClassModel>;
  close(): Promise<void>;
}

export function takeDonors({ x, categories, y, weight }: Sample, rows: Uint32Array): Sample {
  const width = categories.length;
  const taken = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let f = 0; f < width; f++) taken[i * width + f] = x[rows[i] * width + f];
  }
  return { x: taken, categories, y: gather(y, rows), weight: gather(weight, rows) };
}

export function featureOf({ x, categories, y }: Sample, feature: number): Float64Array {
  return y.map((_, row) => x[row * categories.length + feature]);
}

/** The first position in an ascending array whose value is at least `value`, or else the length. */
export function firstAtLeast(sorted: ArrayLike<number>, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The donor, of `donors[from]` up to `donors[to]`, at which their weights reach a share of the whole. */
export function donorAt(
  share: number,
  weight: Float64Array,
  donors: ArrayLike<number>,
  from = 0,
  to = donors.length,
): number {
  let left = 0;
  for (let i = from; i < to; i++) left += weight[donors[i]];
  left *= share;
  for (let i = from; i < to - 1; i++) if ((left -= weight[donors[i]]) <= 0) return donors[i];
  return donors[to - 1];
}

/** The fewest donors that a recipient draws from, unless the user says. It grows slowly with the sample. */
export function defaultNeighbours(donors: number): number {
  return Math.ceil(Math.min(2 * Math.cbrt(donors), donors / 20));
}
