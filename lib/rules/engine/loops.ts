/**
 * The engine's passes down a column. Each is a function by itself: a loop inside a method that reads variables
 * is compiled together with the whole engine, and again for each kind of array that it meets.
 */
import type { TextColumn } from '../../tables/column.js';
import type { Formula, Value } from './variable.js';

type Source = ReturnType<Formula>;

export function addTo(total: Float64Array, values: ArrayLike<number>): void {
  for (let row = 0; row < total.length; row++) total[row] += values[row];
}

export function subtractFrom(total: Float64Array, values: Float64Array): void {
  for (let row = 0; row < total.length; row++) total[row] -= values[row];
}

/** Adds each value to the row of `total` that `rows` gives for it. */
export function addInto(total: Float64Array, rows: Uint32Array, values: ArrayLike<number>): void {
  for (let row = 0; row < rows.length; row++) total[rows[row]] += values[row];
}

export function fillNumbers(values: Float64Array, source: Source, defined?: Uint8Array): Float64Array {
  for (let row = 0; row < values.length; row++) {
    if (!defined || defined[row]) values[row] = +(typeof source === 'function' ? source(row) : source[row]);
  }
  return values;
}

export function fillFlags(values: Uint8Array, source: Source, defined?: Uint8Array): void {
  for (let row = 0; row < values.length; row++) {
    if (defined && !defined[row]) continue;
    const given = typeof source === 'function' ? source(row) : source[row];
    // Turning a boolean into a number with + is a call into the runtime.
    const value = given === true ? 1 : given === false ? 0 : +given;
    if (Number.isNaN(value)) throw new RangeError('it gave neither true nor false');
    values[row] = value ? 1 : 0;
  }
}

export function fillLabels({ values, labels }: TextColumn, source: Source, defined?: Uint8Array): void {
  const codes = new Map<Value, number>(labels.map((label, code) => [label, code]));
  for (let row = 0; row < values.length; row++) {
    if (defined && !defined[row]) continue;
    const label = typeof source === 'function' ? source(row) : source[row];
    const code = codes.get(label);
    if (code === undefined) throw new RangeError(`it gave "${label}", which is not one of its labels`);
    values[row] = code;
  }
}
