import type { Column } from '../../tables/column.js';
import { isUniform } from './columns.js';
import { LAST_YEAR, type Law } from './law.js';
import type { ParameterValue } from './parameters.js';
import type { Basis } from './result.js';
import type { ParameterReader, Scale } from './variable.js';

/** The units whose entries `by` looks up. */
interface Keyed {
  readonly size: number;
  key(variable: string): Column;
}

interface Key {
  readonly values: ArrayLike<number>;
  readonly labels?: readonly string[];
}

/** Reads parameters for one formula, and notes in its basis the months in which they hold. */
export class TrackedParameters implements ParameterReader {
  constructor(
    private readonly law: Law,
    private readonly month: number,
    private readonly basis: Basis,
    private readonly units: Keyed,
    private readonly prefix = '',
  ) {}

  number(path: string): number {
    const value = this.read(path);
    if (typeof value === 'object') throw new TypeError(`${this.prefix}${path} is a list, not a number`);
    return Number(value);
  }

  flag(path: string): boolean {
    return this.number(path) !== 0;
  }

  list(path: string): readonly string[] {
    const value = this.read(path);
    if (typeof value !== 'object') throw new TypeError(`${this.prefix}${path} is not a list`);
    return value;
  }

  scale(path: string): Scale {
    const brackets = this.keys(path).map((index) => `${path}[${index}]`);
    const part = this.keys(brackets[0]).includes('rate') ? 'rate' : 'amount';
    return scaleOf(
      brackets.map((bracket) => this.number(`${bracket}.threshold`)),
      brackets.map((bracket) => this.number(`${bracket}.${part}`)),
    );
  }

  by(path: string, ...keys: readonly (string | ArrayLike<number>)[]): Float64Array {
    const levels = keys.map((key): Key => (typeof key === 'string' ? this.units.key(key) : { values: key }));
    // Only the entries that some unit needs are read, so a change in one state splits no other's year.
    const entry = (at: string, depth: number): ((row: number) => number) => {
      if (depth === levels.length) {
        const value = this.number(at);
        return () => value;
      }
      const { values, labels } = levels[depth];
      const names = labels ?? this.keys(at).toSorted((a, b) => Number(a) - Number(b));
      const below: ((row: number) => number)[] = [];
      const child = (index: number): ((row: number) => number) =>
        (below[index] ??= entry(`${at}.${names[index]}`, depth + 1));
      if (labels) return isUniform(values) ? child(values[0]) : (row) => child(values[row])(row);
      const steps = names.map(Number);
      return (row) => child(Math.max(0, bracketOf(steps, values[row])))(row);
    };
    const found = new Float64Array(this.units.size);
    if (found.length === 0) return found;
    const at = entry(path, 0);
    if (levels.every(({ values }) => isUniform(values))) return found.fill(at(0));
    for (let row = 0; row < found.length; row++) found[row] = at(row);
    return found;
  }

  keys(path: string): readonly string[] {
    const keys = this.law.keys(this.prefix + path);
    if (!keys) throw new RangeError(`there is no table of parameters at ${this.prefix}${path}`);
    return keys;
  }

  under(path: string): ParameterReader {
    return new TrackedParameters(this.law, this.month, this.basis, this.units, `${this.prefix}${path}.`);
  }

  get lastYear(): ParameterReader {
    return new TrackedParameters(this.law, LAST_YEAR, this.basis, this.units, this.prefix);
  }

  private read(path: string): ParameterValue {
    const parameter = this.prefix + path;
    const { value, months } = this.law.read(parameter, this.month);
    this.basis.reads?.push({ parameter, month: this.month % LAST_YEAR ? undefined : this.month, value });
    this.basis.months &= months;
    this.basis.steps?.parameters.set(parameter + (this.month === LAST_YEAR ? ' (last year)' : ''), value);
    return value;
  }
}

function bracketOf(thresholds: readonly number[], base: number): number {
  let index = thresholds.length - 1;
  while (index >= 0 && thresholds[index] > base) index--;
  return index;
}

function scaleOf(thresholds: readonly number[], values: readonly number[]): Scale {
  return {
    amount(base) {
      const index = bracketOf(thresholds, base);
      return index < 0 ? 0 : values[index];
    },
    tax(base) {
      let tax = 0;
      for (let index = bracketOf(thresholds, base), top = base; index >= 0; index--) {
        if (top <= thresholds[index]) continue;
        tax += values[index] * (top - thresholds[index]);
        top = thresholds[index];
      }
      return tax;
    },
  };
}
