import type { Column } from '../../tables/column.js';
import type { ParameterValue } from './parameters.js';
import { ALL_MONTHS, type MonthSet } from './period.js';
import type { Variable } from './variable.js';

/** A variable's values in one period, with what they rest on. */
export interface Result {
  readonly variable: Variable;
  readonly month: number;
  readonly column: Column;
  readonly origin: 'given' | 'default' | 'formula' | 'other period';
  readonly basis: Basis;
}

/** One thing that a formula read, in enough detail to tell whether it would read the same elsewhere. */
export type Read =
  | { readonly variable: string; readonly annual: boolean; readonly column: Column }
  | { readonly parameter: string; readonly month: number | undefined; readonly value: ParameterValue }
  | { readonly reached: number; readonly value: boolean };

/** Gathers what a formula reads, which says where else its result holds. */
export class Basis {
  /** The months in which everything read is the same. */
  months: MonthSet = ALL_MONTHS;
  /** A bit for every variable read, at any depth. */
  private readonly variables: Uint32Array;
  /** In order. Undefined if the formula also used something that cannot be read again cheaply. */
  reads?: Read[] = [];
  /** What was read directly. Kept only to explain a result, since it holds on to every column. */
  readonly steps?: { readonly results: Set<Result>; readonly parameters: Map<string, ParameterValue> };

  constructor(
    private readonly positions: ReadonlyMap<string, number>,
    keepSteps: boolean,
  ) {
    this.variables = new Uint32Array((positions.size + 31) >>> 5);
    if (keepSteps) this.steps = { results: new Set(), parameters: new Map() };
  }

  addName(name: string): void {
    const position = this.positions.get(name);
    if (position !== undefined) this.variables[position >>> 5] |= 1 << (position & 31);
  }

  add(result: Result): void {
    const { variables, months } = result.basis;
    for (let word = 0; word < variables.length; word++) this.variables[word] |= variables[word];
    if (result.month) this.months &= months;
    this.steps?.results.add(result);
  }

  /** The basis of a result that is partly this one's and partly another's. */
  joinedWith(other: Result): Basis {
    const joined = new Basis(this.positions, false);
    joined.variables.set(this.variables);
    joined.months = this.months;
    joined.reads = undefined;
    joined.add(other);
    return joined;
  }

  includes(name: string): boolean {
    const position = this.positions.get(name);
    return position !== undefined && (this.variables[position >>> 5] & (1 << (position & 31))) !== 0;
  }
}

/** Somewhere that results outlive one simulation. It answers only with those that hold for the asker. */
export interface ResultStore {
  find(variable: Variable, month: number): Result | undefined;
  keep(result: Result): void;
  /** A result for the same rows that may no longer hold. */
  stale?(variable: Variable, month: number): Result | undefined;
}

/** Something for each variable and period. A result is filed under every month in which it holds. */
export class PeriodTable<T> {
  private readonly rows = new Map<Variable, (T | undefined)[]>();

  get(variable: Variable, month: number): T | undefined {
    return this.rows.get(variable)?.[month];
  }

  set({ variable, month, basis }: Result, item: T): void {
    let row = this.rows.get(variable);
    if (!row) this.rows.set(variable, (row = new Array<T | undefined>(13)));
    row[month] = item;
    if (month) for (let other = 1; other <= 12; other++) if (basis.months & (1 << other)) row[other] = item;
  }
}
