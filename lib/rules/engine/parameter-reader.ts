import { gather } from '../../common/arrays.js';
import type { Column } from '../../tables/column.js';
import { LAST_YEAR, type Law } from './law.js';
import type { ParameterValue } from './parameters.js';
import type { Basis } from './result.js';
import { bracketOf, descend, type Key, type Reached } from './parameter-table.js';
import type { ParameterReader, Scale } from './variable.js';

/** The units whose entries `by` looks up. */
interface Keyed {
  readonly size: number;
  key(variable: string): Column;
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
      Float64Array.from(brackets, (bracket) => this.number(`${bracket}.threshold`)),
      Float64Array.from(brackets, (bracket) => this.number(`${bracket}.${part}`)),
    );
  }

  by(path: string, ...keys: readonly (string | ArrayLike<number>)[]): Float64Array {
    const levels = keys.map((key): Key => (typeof key === 'string' ? this.units.key(key) : { values: key }));
    const { size } = this.units;
    if (size === 0) return new Float64Array(0);
    // Only the entries that some unit needs are read, so a change in one state splits no other's year.
    let reached: Reached = { paths: [path] };
    for (const key of levels) reached = descend(reached, key, size, (at) => this.keys(at));
    const entries = new Float64Array(reached.paths.map((at) => this.number(at)));
    return reached.of ? gather(entries, reached.of) : this.law.repeats.of(entries[0], size);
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

function scaleOf(thresholds: Float64Array, values: Float64Array): Scale {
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
