import { gather } from '../../common/arrays.js';
import type { Column } from '../../tables/column.js';
import { LAST_YEAR, type Law } from './law.js';
import type { ParameterValue } from './parameters.js';
import type { Basis } from './result.js';
import { isUniform } from './uniform.js';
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

/** The parts of a table that the units' keys have led to so far. */
interface Reached {
  readonly paths: readonly string[];
  /** For each unit, its position in `paths`, if there are several. */
  readonly of?: Uint32Array;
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
    const { size } = this.units;
    if (size === 0) return new Float64Array(0);
    // Only the entries that some unit needs are read, so a change in one state splits no other's year.
    let reached: Reached = { paths: [path] };
    for (const key of levels) {
      const names = reached.paths.map(
        (at) => key.labels ?? this.keys(at).toSorted((a, b) => Number(a) - Number(b)),
      );
      reached = descend(reached, names, key, size);
    }
    const entries = Float64Array.from(reached.paths, (at) => this.number(at));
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

/** Goes one level down a table. `names` are those below each path. */
function descend(
  { paths, of }: Reached,
  names: readonly (readonly string[])[],
  { values, labels }: Key,
  size: number,
): Reached {
  const steps = labels ? undefined : names.map((below) => below.map(Number));
  const same = isUniform(values);
  const rows = same && !of ? 1 : size;
  const next = { paths: [] as string[], of: new Uint32Array(rows) };
  const known = paths.map((): number[] => []);
  for (let row = 0; row < rows; row++) {
    const from = of ? of[row] : 0;
    const value = values[same ? 0 : row];
    const index = steps ? Math.max(0, bracketOf(steps[from], value)) : value;
    next.of[row] = known[from][index] ??= next.paths.push(`${paths[from]}.${names[from][index]}`) - 1;
  }
  return next.paths.length > 1 ? next : { paths: next.paths };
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
