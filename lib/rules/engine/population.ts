/** What a formula sees: one entity's units, and the verbs that move values between people and groups. */
import type { Entity, GroupEntity, Survey } from '../../survey/survey.js';
import { takeRows, type Column, type TextColumn } from '../../tables/column.js';
import { codeOf } from './columns.js';
import type { Law } from './law.js';
import { TrackedParameters } from './parameter-reader.js';
import { monthsWhere, WHOLE_YEAR } from './period.js';
import type { Basis, Result } from './result.js';
import type { ParameterReader, Population, Value, Values, Variable } from './variable.js';

/** What a population needs of its simulation. */
export interface Source {
  readonly law: Law;
  readonly survey: Survey;
  result(name: string, month: number): Result;
  given(variable: Variable, month: number, basis: Basis): Column | undefined;
  branch(values: Readonly<Record<string, Value | Column>>): Source;
}

export class TrackedPopulation implements Population {
  readonly size: number;
  readonly ofPerson: Uint32Array;

  constructor(
    private readonly source: Source,
    private readonly entity: Entity,
    private readonly month: number,
    private readonly basis: Basis,
  ) {
    this.size = source.survey[entity].ids.length;
    this.ofPerson = source.survey[entity].ofPerson;
  }

  column(name: string): Column {
    const { variable, column } = this.read(name);
    if (variable.entity === this.entity) return column;
    const { survey } = this.source;
    if (this.entity === 'person') return takeRows(column, survey[variable.entity].ofPerson);
    if (variable.entity === 'household') return takeRows(column, survey[this.entity].household);
    throw new TypeError(`${name} belongs to ${variable.entity}, so a ${this.entity} must add it up`);
  }

  number(name: string): Float64Array {
    return this.ofKind(name, 'number').values;
  }

  flag(name: string): Uint8Array {
    return this.ofKind(name, 'flag').values;
  }

  text(name: string): TextColumn {
    return this.ofKind(name, 'text');
  }

  is(name: string, ...labels: readonly string[]): Uint8Array {
    const { values, labels: known } = this.text(name);
    const wanted = new Uint8Array(known.length);
    for (const label of labels) wanted[codeOf(this.source.law.variable(name), label)] = 1;
    const found = new Uint8Array(this.size);
    for (let row = 0; row < found.length; row++) found[row] = wanted[values[row]];
    return found;
  }

  total(...names: readonly string[]): Float64Array {
    const total = new Float64Array(this.size);
    for (const name of names) {
      const { variable, column, origin } = this.read(name);
      if (column.kind === 'text') throw new TypeError(`${name} is text, which cannot be added`);
      const rows = variable.entity === this.entity ? undefined : this.rowsHolding(variable);
      if (origin === 'default' && !variable.default) continue;
      const { values } = column;
      if (rows) for (let row = 0; row < rows.length; row++) total[rows[row]] += values[row];
      else for (let row = 0; row < total.length; row++) total[row] += values[row];
    }
    return total;
  }

  given(name: string): Column | undefined {
    const variable = this.source.law.variable(name);
    if (variable.entity !== this.entity) throw new TypeError(`${name} belongs to ${variable.entity}`);
    return this.source.given(variable, this.month, this.basis);
  }

  get members(): TrackedPopulation {
    return new TrackedPopulation(this.source, 'person', this.month, this.basis);
  }

  group(entity: GroupEntity): Population {
    return new TrackedPopulation(this.source, entity, this.month, this.basis);
  }

  sum(people: string | Values): Float64Array {
    const [values, { ofPerson }] = [this.members.spread(people), this];
    const sums = new Float64Array(this.size);
    for (let person = 0; person < values.length; person++) sums[ofPerson[person]] += values[person];
    return sums;
  }

  max(people: string | Values): Float64Array {
    const [values, { ofPerson }] = [this.members.spread(people), this];
    const most = new Float64Array(this.size).fill(-Infinity);
    for (let person = 0; person < values.length; person++) {
      most[ofPerson[person]] = Math.max(most[ofPerson[person]], values[person]);
    }
    return most;
  }

  any(people: string | Values): Uint8Array {
    const [values, { ofPerson }] = [this.members.spread(people), this];
    const found = new Uint8Array(this.size);
    for (let person = 0; person < values.length; person++) if (values[person]) found[ofPerson[person]] = 1;
    return found;
  }

  all(people: string | Values): Uint8Array {
    const [values, { ofPerson }] = [this.members.spread(people), this];
    const found = new Uint8Array(this.size).fill(1);
    for (let person = 0; person < values.length; person++) if (!values[person]) found[ofPerson[person]] = 0;
    return found;
  }

  project(values: Values): Float64Array {
    const [own, { ofPerson }] = [this.spread(values), this];
    const projected = new Float64Array(ofPerson.length);
    for (let person = 0; person < ofPerson.length; person++) projected[person] = own[ofPerson[person]];
    return projected;
  }

  get annual(): Population {
    return new TrackedPopulation(this.source, this.entity, WHOLE_YEAR, this.basis);
  }

  hasReached(month: number): boolean {
    const reached = (this.month || 1) >= month;
    if (this.month) this.basis.months &= monthsWhere((other) => other >= month === reached);
    return reached;
  }

  supposing(values: Readonly<Record<string, Value | Column>>): Population {
    return new TrackedPopulation(this.source.branch(values), this.entity, this.month, this.basis);
  }

  get parameters(): ParameterReader {
    return new TrackedParameters(this.source.law, this.month, this.basis, this);
  }

  private read(name: string): Result {
    const result = this.source.result(name, this.month);
    this.basis.add(result);
    return result;
  }

  private ofKind<Kind extends Column['kind']>(name: string, kind: Kind): Extract<Column, { kind: Kind }> {
    const column = this.column(name);
    if (column.kind !== kind) throw new TypeError(`${name} is a ${column.kind} variable, not a ${kind} one`);
    return column as Extract<Column, { kind: Kind }>;
  }

  private spread(values: string | Values): ArrayLike<number> {
    if (typeof values === 'string') {
      const { entity, type } = this.source.law.variable(values);
      if (entity === this.entity && type !== 'text') return this.column(values).values;
      throw new TypeError(`${values} is not a number or flag of each ${this.entity}`);
    }
    if (typeof values === 'function') {
      const spread = new Float64Array(this.size);
      for (let row = 0; row < spread.length; row++) spread[row] = +values(row);
      return spread;
    }
    if (values.length === this.size) return values;
    throw new RangeError(`${values.length} values were given for ${this.size} units of ${this.entity}`);
  }

  /** For each unit of a smaller entity, the row that holds it: that of its first member. */
  private rowsHolding({ name, entity }: Variable): Uint32Array {
    if (this.entity === 'person' || entity === 'household') {
      throw new TypeError(`${name} belongs to ${entity}, which is not part of a ${this.entity}`);
    }
    if (entity === 'person') return this.ofPerson;
    const { ids, ofPerson } = this.source.survey[entity];
    const rows = new Uint32Array(ids.length);
    for (let person = ofPerson.length - 1; person >= 0; person--)
      rows[ofPerson[person]] = this.ofPerson[person];
    return rows;
  }
}
