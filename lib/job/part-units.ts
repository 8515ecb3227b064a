/** The units of one entity in a part of the microdata, and variables of any entity as they bear on them. */
import { gather } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { groupsOf, type GroupKey, type Groups } from '../analysis/groups.js';
import { districtName } from '../geography/districts.js';
import { stateCode } from '../geography/states.js';
import type { Rules, VariableInfo } from '../rules/rules.js';
import { sumInto, valuesOfFirstMember } from '../survey/map-entity.js';
import type { Entity, Survey } from '../survey/survey.js';
import type { Column, Columns } from '../tables/column.js';
import { rowsMeeting } from '../targets/compare.js';
import type { Filter } from '../targets/target.js';
import type { Calculator, Part } from './microdata.js';

/** What `--by` calls the kinds of area. */
const AREAS = new Map([
  ['state', { variable: 'state_fips', label: stateCode }],
  ['district', { variable: 'congressional_district_geoid', label: districtName }],
]);

export function infoOf(rules: Rules, variable: string): VariableInfo {
  const info = rules.variables.get(variable);
  if (!info) throw new InputError(rules.explainMissing(variable));
  return info;
}

/** The variable that `--by` groups on. */
export function groupVariable(by: string, rules: Rules, survey: Survey): string {
  const variable = AREAS.get(by)?.variable ?? by;
  if (AREAS.has(by) && !survey.household.columns.has(variable))
    throw new InputError(`these households have no ${variable}, so they cannot be grouped by ${by}`);
  infoOf(rules, variable);
  return variable;
}

/** `keys` are the values of `groupVariable(by)`, a list for each part. */
export function groupsBy(by: string, keys: readonly GroupKey[][]): Groups {
  const label = AREAS.get(by)?.label;
  const all = ([] as GroupKey[]).concat(...keys);
  return groupsOf(all, (key) => (label ? label(Number(key)) : String(key)));
}

export class PartUnits {
  constructor(
    private readonly survey: Survey,
    private readonly entity: Entity,
    private readonly rules: Rules,
    private readonly columns: Columns,
  ) {}

  static async calculate(
    part: Part,
    entity: Entity,
    { rules, calculate }: Calculator,
    variables: readonly string[],
  ): Promise<PartUnits> {
    for (const variable of variables) infoOf(rules, variable);
    return new PartUnits(part.survey, entity, rules, await calculate(part, [...new Set(variables)]));
  }

  /** The same variables, for another entity's units. */
  as(entity: Entity): PartUnits {
    return new PartUnits(this.survey, entity, this.rules, this.columns);
  }

  /** A unit has the whole of an amount that it shares with others, and the sum of its own parts' amounts. */
  amounts(variable: string): Float64Array {
    const { survey, entity } = this;
    const [column, from] = this.find(variable);
    if (column.kind === 'text')
      throw new InputError(`${variable} holds text, which has no statistics; group by it instead`);
    const row = column.values.findIndex((value) => !Number.isFinite(value));
    if (row >= 0)
      throw new InputError(`${variable} is ${column.values[row]} for ${from} ${survey[from].ids[row]}`);
    return isShared(from, entity)
      ? Float64Array.from(valuesOfFirstMember(survey, column, from, entity).values)
      : sumInto(survey, column.values, from, entity);
  }

  /** Each unit's members must agree. */
  keys(variable: string): GroupKey[] {
    const { survey, entity } = this;
    const [column, from] = this.find(variable);
    const { values } = valuesOfFirstMember(survey, column, from, entity);
    const { ofPerson, ids } = survey[entity];
    const odd = ofPerson.findIndex(
      (unit, person) => values[unit] !== column.values[survey[from].ofPerson[person]],
    );
    if (odd >= 0) {
      throw new InputError(
        `the members of ${entity} ${ids[ofPerson[odd]]} differ in ${variable}, so it has no one group; ` +
          'add --entity person',
      );
    }
    return column.kind === 'text' ? Array.from(values, (code) => column.labels[code]) : Array.from(values);
  }

  /** 1 for each unit with a member who meets every term, as in a target. */
  admitted(filter: Filter): Uint8Array {
    const { survey, entity } = this;
    const terms = filter.map((term) => {
      const [column, from] = this.find(term.variable);
      return gather(rowsMeeting(term, column), survey[from].ofPerson);
    });
    const admitted = new Uint8Array(survey[entity].ids.length);
    survey[entity].ofPerson.forEach((unit, person) => {
      if (terms.every((meets) => meets[person] === 1)) admitted[unit] = 1;
    });
    return admitted;
  }

  private find(variable: string): [Column, Entity] {
    return [this.columns.get(variable) as Column, infoOf(this.rules, variable).entity];
  }
}

/** Whether several units of `to` may lie within one unit of `from`. */
export function isShared(from: Entity, to: Entity): boolean {
  const order: readonly Entity[] = ['person', 'marital_unit', 'tax_unit', 'family', 'spm_unit', 'household'];
  return order.indexOf(from) > order.indexOf(to);
}
