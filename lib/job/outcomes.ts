/** Every household's net income and poverty, under the rules as they are or under a reform. */
import type { GroupKey } from '../analysis/groups.js';
import type { Households, Outcomes } from '../analysis/impact.js';
import { concatenate } from '../common/arrays.js';
import type { Reform } from '../rules/engine/reform.js';
import { sumInto } from '../survey/map-entity.js';
import { householdWeights } from '../survey/survey.js';
import { withCalculator, type Microdata } from './microdata.js';
import { groupVariable, PartUnits } from './part-units.js';

const [INCOME, GAP, AGE] = ['household_net_income', 'poverty_gap', 'age'];
const ADULT_AGE = 18;

export interface Observed extends Omit<Households, 'baseline' | 'reform'> {
  readonly outcomes: Outcomes;
  /** For each grouping, and then for each part, the households' groups. */
  readonly keys: readonly GroupKey[][][];
}

export function observeHouseholds(
  data: Microdata,
  reform?: Reform,
  by: readonly string[] = [],
): Promise<Observed> {
  return withCalculator(data, reform, async (calculator) => {
    const variables = by.map((name) => groupVariable(name, calculator.rules, data.part(0).survey));
    const keys = variables.map((): GroupKey[][] => []);
    const sources: Uint32Array[] = [];
    const parts: Record<keyof Outcomes | 'weights' | 'people' | 'children', Float64Array>[] = [];
    for (let index = 0; index < data.parts; index++) {
      const part = data.part(index);
      const households = await PartUnits.calculate(part, 'household', calculator, [
        INCOME,
        GAP,
        AGE,
        ...variables,
      ]);
      const [ages, gaps] = [AGE, GAP].map((name) => households.as('person').amounts(name));
      const count = (counts: (person: number) => boolean): Float64Array =>
        sumInto(
          part.survey,
          ages.map((_, person) => Number(counts(person))),
          'person',
          'household',
        );
      variables.forEach((variable, at) => keys[at].push(households.keys(variable)));
      sources.push(part.source);
      parts.push({
        weights: householdWeights(part.survey),
        people: count(() => true),
        children: count((person) => ages[person] < ADULT_AGE),
        netIncome: households.amounts(INCOME),
        poorPeople: count((person) => gaps[person] > 0),
        poorChildren: count((person) => gaps[person] > 0 && ages[person] < ADULT_AGE),
        povertyGap: households.amounts(GAP),
      });
    }
    const names = Object.keys(parts[0]) as (keyof (typeof parts)[0])[];
    const joined = names.map((name) => [name, concatenate(parts.map((part) => part[name]))]);
    const { weights, people, children, ...outcomes } = Object.fromEntries(joined) as (typeof parts)[0];
    return { weights, people, children, outcomes, keys, source: concatenate(sources) };
  });
}
