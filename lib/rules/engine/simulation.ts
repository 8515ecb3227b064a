/** Lazy, cached evaluation of a year's variables over some households. */
import { firstNotFinite } from '../../common/arrays.js';
import { InputError, messageOf, SteelyardError } from '../../common/errors.js';
import { entityStoring, type Survey } from '../../survey/survey.js';
import { numberColumn, type Column } from '../../tables/column.js';
import { conform, constantColumn, fillColumn, onOwnEntity, sameValues } from './columns.js';
import type { Law } from './law.js';
import { addTo, subtractFrom } from './loops.js';
import { MONTHS, monthsAlike, monthsWhere, WHOLE_YEAR } from './period.js';
import { TrackedPopulation, type Source } from './population.js';
import { Basis, PeriodTable, type Result, type ResultStore } from './result.js';
import { defaultOf, isFlow, isInput, nothingOf, UnmetNeed, type Value, type Variable } from './variable.js';

/** Values for some units only. The formula or the default fills the rest. */
export interface Given {
  readonly column: Column;
  readonly rows?: Uint8Array;
}

/** One value for every unit, a column of annual values, or values by period (the year at 0, months from 1). */
export type Input = Value | Column | { readonly periods: readonly (Given | undefined)[] };

export interface SimulationOptions {
  /** These come before the survey's columns, which come before formulas. */
  readonly inputs?: ReadonlyMap<string, Input>;
  readonly store?: ResultStore;
  /** Keep each result's steps, to explain it. */
  readonly explain?: boolean;
  /** Give required inputs their defaults too. */
  readonly lenient?: boolean;
}

/** A formula is at fault, and not the data. */
export class FormulaError extends InputError {
  override readonly name: string = 'FormulaError';
}

interface Frame {
  readonly variable: Variable;
  readonly month: number;
  /** A formula may meet itself again only by supposing something more. */
  readonly inputs: number;
}

export class Simulation implements Source {
  private readonly results = new PeriodTable<Result>();
  private readonly inputs: ReadonlyMap<string, Input>;

  constructor(
    readonly law: Law,
    readonly survey: Survey,
    private readonly options: SimulationOptions = {},
    private readonly stack: Frame[] = [],
  ) {
    this.inputs = options.inputs ?? new Map();
  }

  result(name: string, month: number = WHOLE_YEAR): Result {
    const variable = this.law.variable(name);
    let result = this.find(variable, month);
    if (!result) this.keep((result = this.evaluate(variable, month)));
    return result;
  }

  given(variable: Variable, month: number, basis: Basis): Column | undefined {
    basis.addName(variable.name);
    return this.data(variable, variable.period === 'year' ? WHOLE_YEAR : month, basis)?.column;
  }

  /** Shares with this simulation, in both directions, every result that the new values do not touch. */
  branch(values: Readonly<Record<string, Value | Column>>): Simulation {
    const names = Object.keys(values).map((name) => this.law.variable(name).name);
    const holds = (result: Result): boolean => !names.some((name) => result.basis.includes(name));
    const store: ResultStore = {
      find: (variable, month) => {
        const result = this.find(variable, month);
        return result && holds(result) ? result : undefined;
      },
      keep: (result) => {
        if (holds(result)) this.keep(result);
      },
    };
    const inputs = new Map([...this.inputs, ...Object.entries(values)]);
    return new Simulation(this.law, this.survey, { ...this.options, inputs, store }, this.stack);
  }

  private find(variable: Variable, month: number): Result | undefined {
    const known = this.results.get(variable, month);
    if (known) return known;
    const stored = this.options.store?.find(variable, month);
    if (stored) this.results.set(stored, stored);
    return stored;
  }

  private keep(result: Result): void {
    this.results.set(result, result);
    this.options.store?.keep(result);
  }

  private evaluate(variable: Variable, month: number): Result {
    const basis = new Basis(this.law.positions, this.options.explain ?? false);
    basis.addName(variable.name);
    const made = (column: Column, origin: Result['origin']): Result => ({
      variable,
      month,
      column,
      origin,
      basis,
    });
    if (month && variable.period === 'year') {
      const year = this.result(variable.name);
      basis.add(year);
      basis.reads = [{ variable: variable.name, annual: true, column: year.column }];
      if (year.origin === 'default' && !variable.default) return made(year.column, 'default');
      const earlier = this.options.store?.stale?.(variable, month);
      const [read] = earlier?.basis.reads ?? [];
      const same = earlier && read && 'column' in read && read.column === year.column;
      return made(same ? earlier.column : monthOf(variable, year.column), 'other period');
    }
    const given = this.data(variable, month, basis);
    if (given && !given.rows) return made(given.column, 'given');
    if (!month && variable.period === 'month') return made(this.overMonths(variable, basis), 'other period');
    const column = isInput(variable) ? this.fallback(variable) : this.runFormula(variable, month, basis);
    if (!given?.rows) return made(column, isInput(variable) ? 'default' : 'formula');
    basis.reads = undefined;
    const values = column.values.slice();
    given.rows.forEach((isGiven, row) => isGiven && (values[row] = given.column.values[row]));
    return made({ ...column, values } as Column, 'given');
  }

  private data(variable: Variable, month: number, basis: Basis): Given | undefined {
    const { name, entity } = variable;
    const size = this.survey[entity].ids.length;
    const input = this.law.system.switchedOff.has(name) ? nothingOf(variable) : this.inputs.get(name);
    if (typeof input === 'object' && 'periods' in input) {
      if (month) basis.months &= monthsWhere((other) => input.periods[other] === input.periods[month]);
      return input.periods[month];
    }
    const annual = input === undefined ? this.stored(variable) : input;
    if (annual === undefined) return undefined;
    const column =
      typeof annual === 'object' ? conform(variable, annual) : constantColumn(variable, annual, size);
    if (column.values.length !== size) {
      throw new InputError(`${name} was given ${column.values.length} values for ${size} units of ${entity}`);
    }
    return { column: month ? monthOf(variable, column) : column };
  }

  private stored(variable: Variable): Column | undefined {
    const entity = entityStoring(this.survey, variable.name);
    const column = entity && this.survey[entity].columns.get(variable.name);
    return column && onOwnEntity(variable, column, entity, this.survey);
  }

  private fallback(variable: Variable): Column {
    const { name, entity, required } = variable;
    if (required && !this.options.lenient) {
      const asked = this.stack.length > 0 ? `, which ${this.stack[0].variable.name} needs` : '';
      throw new InputError(`the survey's ${entity} table has no ${name} column${asked}`);
    }
    return constantColumn(variable, defaultOf(variable), this.survey[entity].ids.length);
  }

  private overMonths(variable: Variable, basis: Basis): Column {
    const months = (isFlow(variable) ? MONTHS : [12]).map((month) => this.result(variable.name, month));
    for (const result of new Set(months)) basis.add(result);
    return isFlow(variable) ? numberColumn(addMonths(months)) : months[0].column;
  }

  private runFormula(variable: Variable, month: number, basis: Basis): Column {
    const { name, entity, formula, adds = [], subtracts = [], definedFor } = variable;
    const { stack, inputs } = this;
    const start = stack.findIndex(
      (frame) => frame.variable === variable && frame.month === month && frame.inputs === inputs.size,
    );
    if (start >= 0) {
      const cycle = [...stack.slice(start).map((frame) => frame.variable.name), name];
      throw new FormulaError(`${name} depends on itself: ${cycle.join(' → ')}`);
    }
    stack.push({ variable, month, inputs: inputs.size });
    try {
      // A state or a month often changes nothing that a formula reads, or nothing that it gives. Handing on
      // the same column then spares every formula downstream.
      const earlier = [
        this.options.store?.stale?.(variable, month),
        this.results.get(variable, month - 1),
      ].filter((result): result is Result => result?.origin === 'formula');
      const unchanged = this.options.explain
        ? undefined
        : earlier.find((result) => this.readsSame(result, month, basis));
      if (unchanged) return unchanged.column;
      const units = new TrackedPopulation(this, entity, month, basis);
      const defined = definedFor === undefined ? undefined : units.flag(definedFor);
      const values = formula ? formula(units, units.parameters) : difference(units, adds, subtracts);
      const column = fillColumn(variable, values, units.size, defined);
      const row = column.kind === 'number' ? firstNotFinite(column.values) : -1;
      if (row < 0) return earlier.find((result) => sameValues(result.column, column))?.column ?? column;
      throw new RangeError(`it gave ${column.values[row]} for ${entity} ${this.survey[entity].ids[row]}`);
    } catch (cause) {
      if (cause instanceof UnmetNeed) throw new InputError(`${stack[0].variable.name} ${cause.message}`);
      if (cause instanceof SteelyardError) throw cause;
      throw new FormulaError(`the formula for ${name} failed: ${messageOf(cause)}`, {}, { cause });
    } finally {
      stack.pop();
    }
  }

  /** Repeats an earlier result's reads in order, as its formula would, until one differs. */
  private readsSame({ basis: { reads } }: Result, month: number, basis: Basis): boolean {
    const same = reads?.every((read) => {
      if ('variable' in read) {
        const result = this.result(read.variable, read.annual ? WHOLE_YEAR : month);
        basis.add(result);
        return result.column === read.column;
      }
      if ('reached' in read) {
        basis.months &= monthsAlike(month, read.reached);
        return month >= read.reached === read.value;
      }
      const { value, months } = this.law.read(read.parameter, read.month ?? month);
      basis.months &= months;
      return value === read.value;
    });
    if (same) basis.reads = reads;
    return same ?? false;
  }
}

function monthOf(variable: Variable, annual: Column): Column {
  if (annual.kind !== 'number' || !isFlow(variable)) return annual;
  const values = new Float64Array(annual.values.length);
  for (let row = 0; row < values.length; row++) values[row] = annual.values[row] / 12;
  return numberColumn(values);
}

/**
 * Adds month by month. Which months share a result depends on the others in the batch, so multiplying by
 * their number would let the batch change a household's last digits.
 */
function addMonths(months: readonly Result[]): Float64Array {
  const total = new Float64Array(months[0].column.values.length);
  for (const { column } of months) addTo(total, column.values);
  return total;
}

function difference(
  units: TrackedPopulation,
  adds: readonly string[],
  subtracts: readonly string[],
): Float64Array {
  const total = units.total(...adds);
  if (subtracts.length > 0) subtractFrom(total, units.total(...subtracts));
  return total;
}
