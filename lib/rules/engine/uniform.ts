/** Columns that hold one value throughout, as most of a state's parameters do in a scenario. */

const uniform = new WeakMap<object, boolean>();

export function isUniform(values: ArrayLike<number>): boolean {
  let same = uniform.get(values);
  if (same === undefined) {
    let row = 1;
    while (row < values.length && values[row] === values[0]) row++;
    uniform.set(values, (same = row === values.length));
  }
  return same;
}

const MOST_BYTES_KEPT = 4 << 20;

/** The same few numbers are asked for again and again, so their columns share memory. */
export class Repeats {
  private readonly kept = new Map<number, Float64Array>();
  private bytes = 0;

  of(value: number, size: number): Float64Array {
    let values = this.kept.get(value);
    if (!values || values.length < size) {
      values = new Float64Array(size).fill(value);
      if (this.bytes + values.byteLength > MOST_BYTES_KEPT) {
        this.kept.clear();
        this.bytes = 0;
      }
      this.kept.set(value, values);
      this.bytes += values.byteLength;
    }
    return values.subarray(0, size);
  }
}
