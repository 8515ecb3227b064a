/**
 * What each household contributes to a measure. A person is admitted if they meet every term, a group's value
 * standing for each of its members. A unit is admitted if one of its members is. A count adds 1 for each admitted
 * unit of its entity, and an amount adds the value of each admitted unit of its own entity.
 */
import { firstNotFinite } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import type { Rules } from '../rules/rules.js';
import type { Entity, Survey, Units } from '../survey/survey.js';
import type { Column, Columns } from '../tables/column.js';
import { rowsMeeting, type Mask } from './compare.js';
import { UNIT_COUNTS } from './counts.js';
import { termKey } from './filter.js';
import type { Measure, Term } from './target.js';

export { checkMeasures } from './check.js';

/** The variables that the rules must calculate for these measures, in order of first use. */
export function variablesOf(measures: Iterable<Measure>): string[] {
  const names = new Set<string>();
  for (const { variable, filter } of measures) {
    if (!UNIT_COUNTS.has(variable)) names.add(variable);
    for (const term of filter) names.add(term.variable);
  }
  return [...names];
}

/** A tree with a level for each of a measure's columns. An entry goes when any column on its path does. */
interface Results {
  next?: WeakMap<Column, Results>;
  entries?: Float64Array;
}

interface Plan {
  readonly entity: Entity;
  readonly variables: readonly string[];
  readonly results: Results;
}

/** Who is admitted, among the units of one entity. Equal keys mean equal masks. */
interface Selection {
  readonly entity: Entity;
  readonly key: string;
  readonly mask: Mask;
}

/** Masks are shared by measures that come close together, and are quick to make again. */
const MASKS_KEPT = 128;

export class MeasureEvaluator {
  readonly #survey: Survey;
  readonly #variables: Rules['variables'];
  readonly #plans = new WeakMap<Measure, Plan>();
  readonly #serials = new WeakMap<Column, number>();
  #columnsSeen = 0;
  /** Least recently used first. */
  readonly #selections = new Map<string, Selection>();

  constructor(survey: Survey, variables: Rules['variables']) {
    this.#survey = survey;
    this.#variables = variables;
  }

  /**
   * One entry for each household. The same measure object with the same column objects gives the very same
   * array, which callers must not change. `columns` must hold `variablesOf([measure])`.
   */
  evaluate(measure: Measure, columns: Columns): Float64Array {
    const plan = this.#plans.get(measure) ?? this.#plan(measure);
    let results = plan.results;
    for (const variable of plan.variables) {
      const column = columnOf(columns, variable);
      results.next ??= new WeakMap();
      let next = results.next.get(column);
      if (!next) {
        this.#register(variable, column);
        results.next.set(column, (next = {}));
      }
      results = next;
    }
    return (results.entries ??= this.#addUp(measure, plan.entity, columns));
  }

  /** Frees the results of a measure that will not be asked for again, such as one district's own. */
  forget(measure: Measure): void {
    this.#plans.delete(measure);
  }

  #plan(measure: Measure): Plan {
    const entity = UNIT_COUNTS.get(measure.variable) ?? this.#entityOf(measure.variable);
    const plan = { entity, variables: variablesOf([measure]), results: {} };
    this.#plans.set(measure, plan);
    return plan;
  }

  #entityOf(variable: string): Entity {
    const info = this.#variables.get(variable);
    if (!info) throw new TypeError(`${variable} is not a known variable`);
    return info.entity;
  }

  /** Checks a column once. A NaN would fail every comparison and leave a row silently empty. */
  #register(variable: string, column: Column): void {
    const entity = this.#entityOf(variable);
    const { ids } = this.#survey[entity];
    if (column.values.length !== ids.length) {
      throw new RangeError(`${variable} has ${column.values.length} rows for ${ids.length} ${entity} units`);
    }
    if (this.#serials.has(column)) return;
    const row = column.kind === 'number' ? firstNotFinite(column.values) : -1;
    if (row >= 0) throw new InputError(`${variable} is ${column.values[row]} for ${entity} ${ids[row]}`);
    this.#serials.set(column, this.#columnsSeen++);
  }

  #addUp({ variable, filter }: Measure, entity: Entity, columns: Columns): Float64Array {
    const { household } = this.#survey[entity];
    const entries = new Float64Array(this.#survey.household.ids.length);
    const mask = this.#admitted(filter, entity, columns);
    if (UNIT_COUNTS.has(variable)) {
      addCounts(entries, household, mask);
      return entries;
    }
    const column = columnOf(columns, variable);
    if (column.kind === 'text') throw new TypeError(`${variable} holds text, which cannot be added up`);
    if (column.kind === 'flag') addCounts(entries, household, both(mask, column.values));
    else addAmounts(entries, household, mask, column.values);
    return entries;
  }

  #admitted(filter: readonly Term[], entity: Entity, columns: Columns): Mask {
    if (filter.length === 0) {
      return this.#select(entity, 'all', () => new Uint8Array(this.#survey[entity].ids.length).fill(1)).mask;
    }
    const terms = filter.map((term) => {
      const column = columnOf(columns, term.variable);
      const key = `${this.#serials.get(column)}:${termKey(term)}`;
      return this.#select(this.#entityOf(term.variable), key, () => rowsMeeting(term, column));
    });
    // Every unit has a member, so terms that share an entity can be joined there, without going through people.
    const common = terms.every((term) => term.entity === terms[0].entity) ? terms[0].entity : 'person';
    const joined = terms
      .map((term) => this.#moveTo(common, term))
      .reduce((a, b) => this.#select(common, `${a.key}&${b.key}`, () => both(a.mask, b.mask)));
    return this.#moveTo(entity, joined).mask;
  }

  /** The units of `entity` that share a member with a selected unit. */
  #moveTo(entity: Entity, from: Selection): Selection {
    if (from.entity === entity) return from;
    const survey = this.#survey;
    return this.#select(entity, from.key, () =>
      sharingMembers(survey[entity], survey[from.entity], from.mask),
    );
  }

  #select(entity: Entity, condition: string, make: () => Mask): Selection {
    const key = `${entity}(${condition})`;
    const selection = this.#selections.get(key) ?? { entity, key, mask: make() };
    this.#selections.delete(key);
    this.#selections.set(key, selection);
    if (this.#selections.size > MASKS_KEPT) {
      const [oldest] = this.#selections.keys();
      this.#selections.delete(oldest);
    }
    return selection;
  }
}

function columnOf(columns: Columns, variable: string): Column {
  const column = columns.get(variable);
  if (!column) throw new TypeError(`${variable} has not been calculated`);
  return column;
}

function sharingMembers({ ofPerson, ids }: Units, from: Units, selected: Mask): Mask {
  const mask = new Uint8Array(ids.length);
  for (let p = 0; p < ofPerson.length; p++) mask[ofPerson[p]] |= selected[from.ofPerson[p]];
  return mask;
}

function both(a: Mask, b: Mask): Mask {
  const mask = new Uint8Array(a.length);
  for (let i = 0; i < a.length; i++) mask[i] = a[i] & b[i];
  return mask;
}

function addCounts(entries: Float64Array, household: Uint32Array, mask: Mask): void {
  for (let unit = 0; unit < mask.length; unit++) entries[household[unit]] += mask[unit];
}

function addAmounts(entries: Float64Array, household: Uint32Array, mask: Mask, values: Float64Array): void {
  for (let unit = 0; unit < mask.length; unit++) entries[household[unit]] += mask[unit] * values[unit];
}
