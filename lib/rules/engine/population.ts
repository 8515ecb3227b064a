/** What a formula sees: one entity's units, and the verbs that move values between people and groups. */
import type { Entity, GroupEntity, Survey } from '../../survey/survey.js';
import { takeRows, type Column, type TextColumn } from '../../tables/column.js';
import { codeOf } from './columns.js';
import type { Law } from './law.js';
import { addInto, addTo, fillNumbers } from './loops.js';
import { TrackedParameters } from './parameter-reader.js';
import { monthsAlike, WHOLE_YEAR } from './period.js';
import type { Basis, Result } from './result.js';
import { isUniform } from './uniform.js';
import type { ParameterReader, Population, Value, Values, Variable } from './variable.js';

/** What a population needs of its simulation. */
export interface Source {
  readonly law: Law;
  readonly survey: Survey;
  result(name: string, month: number): Result;
  given(variable: Variable, month: number, basis: Basis): Column | undefined;
  branch(values: Readonly<Record<string, Value | Column>>): Source;
}

const projections = new WeakMap<Uint32Array, WeakMap<Column, Column>>();

/** A group's column on the units inside it. Many formulas ask for the same one. */
function onUnits(column: Column, rows: Uint32Array): Column {
  const known = projections.get(rows) ?? new WeakMap<Column, Column>();
  projections.set(rows, known);
  const projected = known.get(column) ?? takeRows(column, rows);
  known.set(column, projected);
  return projected;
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

  /** A table's key. One that is the same for everyone, as a scenario's state is, need not be projected. */
  key(name: string): Column {
    const { variable, column } = this.read(name);
    return variable.entity === 'household' && isUniform(column.values) ? column : this.own(variable, column);
  }

  private column(name: string): Column {
    const { variable, column } = this.read(name);
    return this.own(variable, column);
  }

  private own(variable: Variable, column: Column): Column {
    if (variable.entity === this.entity) return column;
    const { survey } = this.source;
    if (this.entity === 'person') return onUnits(column, survey[variable.entity].ofPerson);
    if (variable.entity === 'household') return onUnits(column, survey[this.entity].household);
    throw new TypeError(`${variable.name} belongs to ${variable.entity}, so a ${this.entity} must add it up`);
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
    const { values } = this.key(name);
    const variable = this.source.law.variable(name);
    const wanted = new Uint8Array(variable.labels?.length ?? 0);
    for (const label of labels) wanted[codeOf(variable, label)] = 1;
    const found = new Uint8Array(this.size);
    if (isUniform(values)) return found.fill(wanted[values[0]]);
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
      if (rows) addInto(total, rows, column.values);
      else addTo(total, column.values);
    }
    return total;
  }

  given(name: string): Column | undefined {
    const variable = this.source.law.variable(name);
    if (variable.entity !== this.entity) throw new TypeError(`${name} belongs to ${variable.entity}`);
    this.basis.reads = undefined;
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
    addInto(sums, ofPerson, values);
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
    if (this.month) this.basis.months &= monthsAlike(this.month, month);
    if (this.month) this.basis.reads?.push({ reached: month, value: reached });
    return reached;
  }

  supposing(values: Readonly<Record<string, Value | Column>>): Population {
    this.basis.reads = undefined;
    return new TrackedPopulation(this.source.branch(values), this.entity, this.month, this.basis);
  }

  get parameters(): ParameterReader {
    return new TrackedParameters(this.source.law, this.month, this.basis, this);
  }

  private read(name: string): Result {
    const result = this.source.result(name, this.month);
    this.basis.add(result);
    this.basis.reads?.push({ variable: name, annual: !this.month, column: result.column });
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
    if (typeof values === 'function') return fillNumbers(new Float64Array(this.size), values);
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
