import { InputError } from '../../common/errors.js';
import { didYouMean } from '../../common/suggest.js';
import { valueOn, type Parameters, type ParameterValue } from './parameters.js';
import { ALL_MONTHS, firstDay, monthsWhere, type MonthSet } from './period.js';
import { explainUnknown, type RuleSystem } from './system.js';
import { Repeats } from './uniform.js';
import type { Variable } from './variable.js';

/** In place of a month: 1 January of the year before. */
export const LAST_YEAR = 13;

export interface Reading {
  readonly value: ParameterValue;
  /** The months in which the parameter has this value. */
  readonly months: MonthSet;
}

/** A rule system in one year, with the look-ups that all its simulations share. */
export class Law {
  readonly positions: ReadonlyMap<string, number>;
  readonly repeats = new Repeats();
  private readonly readings = new Map<string, Reading[]>();

  constructor(
    readonly system: RuleSystem,
    readonly year: number,
  ) {
    this.positions = new Map([...system.variables.keys()].map((name, position) => [name, position]));
  }

  variable(name: string): Variable {
    const variable = this.system.variables.get(name);
    if (!variable) throw new InputError(explainUnknown(this.system, name));
    return variable;
  }

  read(path: string, month: number): Reading {
    let readings = this.readings.get(path);
    if (!readings) this.readings.set(path, (readings = []));
    return (readings[month] ??= this.lookUp(path, month));
  }

  /** The names one level down, or undefined for a single parameter. */
  keys(path: string): readonly string[] | undefined {
    return this.parameters().children.get(path);
  }

  /** The year is checked here, so that work which needs no parameter can be for any year. */
  private parameters(): Parameters {
    const { name, years } = this.system;
    if (!(this.year >= years[0] && this.year <= years[1])) {
      throw new InputError(`${name} cover ${years[0]} to ${years[1]}, not ${this.year}`);
    }
    return this.system.parameters();
  }

  private lookUp(path: string, month: number): Reading {
    const { histories } = this.parameters();
    const history = histories.get(path);
    if (!history) throw new RangeError(`there is no parameter ${path}${didYouMean(path, histories.keys())}`);
    const date = month === LAST_YEAR ? firstDay(this.year - 1, 1) : firstDay(this.year, month);
    const value = valueOn(history, date);
    if (value === undefined) throw new InputError(`the parameter ${path} has no value on ${date}`);
    if (month < 1 || month > 12) return { value, months: ALL_MONTHS };
    return { value, months: monthsWhere((other) => valueOn(history, firstDay(this.year, other)) === value) };
  }
}
