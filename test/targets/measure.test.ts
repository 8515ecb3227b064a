import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { VariableInfo } from '../../lib/rules/rules.js';
import { byEntity, ENTITIES, type Entity, type Survey } from '../../lib/survey/survey.js';
import { cellOf, flagColumn, numberColumn, textColumn, type Column } from '../../lib/tables/column.js';
import { parseFilter } from '../../lib/targets/filter.js';
import { checkMeasures, MeasureEvaluator, variablesOf } from '../../lib/targets/measure.js';
import type { Measure, Term } from '../../lib/targets/target.js';
import { makeSurvey } from '../support/surveys.js';
import { published } from './published.js';

type Member = Partial<Record<Entity, number>>;

/** People give the number of their unit within their household. Units are in no particular order. */
function surveyOf(people: Member[]): Survey {
  const link = (entity: Entity) => {
    const keys = people.map(
      (person, p) => `${person.household ?? 0}.${entity === 'person' ? p : (person[entity] ?? 0)}`,
    );
    const ids = entity === 'person' ? keys : [...new Set(keys)].sort();
    return { ids, ofPerson: Uint32Array.from(keys, (key) => ids.indexOf(key)) };
  };
  return byEntity((entity) => {
    const { ids, ofPerson } = link(entity);
    const household = Uint32Array.from(ids, (_, unit) => link('household').ofPerson[ofPerson.indexOf(unit)]);
    return { ids, ofPerson, household, columns: new Map() };
  });
}

const measureOf = (variable: string, filter = ''): Measure => ({ variable, filter: parseFilter(filter) });

describe('one household of a filer, their child, and a non-filer', () => {
  const survey = surveyOf([{ tax_unit: 0 }, { tax_unit: 0 }, { tax_unit: 1 }]);
  const data: [string, Entity, Column][] = [
    ['earnings', 'person', numberColumn([10_000, 0, 5000])],
    ['age', 'person', numberColumn([40, 3, 70])],
    ['job', 'person', textColumn(['Cook', 'no', '2'])],
    ['filer', 'tax_unit', flagColumn([true, false])],
    ['eitc_child_count', 'tax_unit', numberColumn([2, 0])],
    ['snap', 'spm_unit', numberColumn([900])],
  ];
  const columns = new Map(data.map(([name, , column]) => [name, column]));
  const variables = new Map(data.map(([name, entity, { kind }]) => [name, { entity, kind }]));
  const evaluator = new MeasureEvaluator(survey, variables);

  it.each([
    ['earnings', 'filer==1', 10_000],
    ['person_count', 'filer==1', 2],
    ['person_count', 'filer==1 & age<18', 1],
    ['tax_unit_count', '', 2],
    ['tax_unit_count', 'age<18', 1],
    ['household_count', 'age<18 & age>=65', 0],
    ['household_count', 'filer==1 & age>=65', 0],
    ['family_count', 'age>0', 1],
    ['snap', 'age>0', 900],
    ['eitc_child_count', '', 2],
    ['filer', '', 1],
    ['earnings', 'job==COOK', 10_000],
    ['earnings', 'job==2', 5000],
    ['age', 'job==no', 3],
    ['person_count', 'job!=cook', 2],
  ])('%s where %j is %d', (variable, filter, entry) => {
    expect([...evaluator.evaluate(measureOf(variable, filter), columns)]).toEqual([entry]);
  });

  it('returns the same array for the same columns, even after others, and a new one when any changes', () => {
    const measure = measureOf('earnings', 'filer==1');
    const first = evaluator.evaluate(measure, columns);
    const allFile = new Map(columns).set('filer', flagColumn([true, true]));
    expect([...evaluator.evaluate(measure, allFile)]).toEqual([15_000]);
    expect(evaluator.evaluate(measure, new Map(columns).set('snap', numberColumn([1])))).toBe(first);
    evaluator.forget(measure);
    expect(evaluator.evaluate(measure, columns)).not.toBe(first);
    expect([...first]).toEqual([10_000]);
  });

  it('lets go of a result once one of its columns is gone', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const measure = measureOf('earnings', 'snap>0');
    const inOneState = () => evaluator.evaluate(measure, new Map(columns).set('snap', numberColumn([1])));
    const results = Array.from({ length: 51 }, () => new WeakRef(inOneState()));
    await expect.poll(() => (collect(), results.filter((result) => result.deref()).length)).toBeLessThan(5);
    expect([...inOneState()]).toEqual([15_000]);
  });

  it('never turns a fault into zeros', () => {
    const count = (age?: Column) =>
      evaluator.evaluate(measureOf('person_count', 'age>1'), new Map(age ? [['age', age]] : []));
    expect(() => count(numberColumn([1, NaN, 2]))).toThrow('age is NaN for person 0.1');
    expect(() => count(numberColumn([1]))).toThrow('1 rows for 3');
    expect(() => count()).toThrow('age has not been calculated');
  });
});

describe('against a person-by-person version', () => {
  const LABELS = ['A', 'b', 'C'];
  const variables = new Map<string, VariableInfo>(
    ENTITIES.flatMap((entity) =>
      (['number', 'flag', 'text'] as const).map((kind) => [`${entity}_${kind}`, { entity, kind }] as const),
    ),
  );
  const small = fc.nat(2);
  const people = fc.array(
    fc.record({ household: fc.nat(4), tax_unit: small, spm_unit: small, family: small, marital_unit: small }),
    { minLength: 1, maxLength: 20, size: 'max' },
  );
  const named = (...kinds: string[]) =>
    fc.constantFrom(...ENTITIES.flatMap((entity) => kinds.map((kind) => `${entity}_${kind}`)));
  const term: fc.Arbitrary<Term> = fc.oneof(
    fc.record({
      variable: named('number', 'flag'),
      operator: fc.constantFrom('==', '!=', '>', '>=', '<', '<='),
      value: fc.constantFrom(-Infinity, -0.5, 0, 1, 1.5, Infinity),
    }),
    fc.record({
      variable: named('text'),
      operator: fc.constantFrom('==', '!='),
      value: fc.constantFrom('a', 'B'),
    }),
  );
  const measure = fc.record({
    variable: named('count', 'number', 'flag'),
    filter: fc.array(term, { maxLength: 3 }),
  });

  function naive(survey: Survey, { variable, filter }: Measure, columns: Map<string, Column>): number[] {
    const valueFor = (name: string, p: number) => {
      const cell = cellOf(columns.get(name)!, survey[variables.get(name)!.entity].ofPerson[p]);
      return typeof cell === 'string' ? cell.toLowerCase() : Number(cell);
    };
    const meets = ({ variable: name, operator, value }: Term, p: number) => {
      const [a, b] = [valueFor(name, p), typeof value === 'string' ? value.toLowerCase() : value];
      return { '==': a === b, '!=': a !== b, '>': a > b, '>=': a >= b, '<': a < b, '<=': a <= b }[operator];
    };
    const entity = variable.replace(/_[a-z]+$/, '') as Entity;
    const entries = survey.household.ids.map(() => 0);
    const counted = new Set<number>();
    survey[entity].ofPerson.forEach((unit, p) => {
      if (counted.has(unit) || !filter.every((term) => meets(term, p))) return;
      counted.add(unit);
      entries[survey.household.ofPerson[p]] += variable.endsWith('_count')
        ? 1
        : Number(valueFor(variable, p));
    });
    return entries;
  }

  it('agrees for all six entities, while columns change between calls', () => {
    const measures = fc.array(measure, { minLength: 10, maxLength: 40, size: 'max' });
    fc.assert(
      fc.property(people, measures, fc.infiniteStream(fc.nat(5)), (members, measures, draws) => {
        const survey = surveyOf(members);
        const evaluator = new MeasureEvaluator(survey, variables);
        const columns = new Map<string, Column>();
        for (let state = 0; state < 3; state++) {
          for (const [name, { entity, kind }] of variables) {
            if (state > 0 && draws.next().value > 1) continue;
            const drawn: number[] = survey[entity].ids.map(() => draws.next().value);
            if (kind === 'number') columns.set(name, numberColumn(drawn.map((n) => n / 2 - 1)));
            if (kind === 'flag') columns.set(name, flagColumn(drawn.map((n) => n > 2)));
            if (kind === 'text') columns.set(name, textColumn(drawn.map((n) => LABELS[n % 3])));
          }
          for (const each of measures) {
            expect([...evaluator.evaluate(each, columns)]).toEqual(naive(survey, each, columns));
          }
        }
      }),
    );
  });
});

it('asks the rules for each variable once, and not for unit counts', () => {
  const measures = [measureOf('tax_unit_count', 'eitc>0'), measureOf('eitc_child_count', 'eitc>0 & age<5')];
  expect(variablesOf(measures)).toEqual(['eitc', 'eitc_child_count', 'age']);
});

describe('checkMeasures', () => {
  const rules = {
    variables: new Map<string, VariableInfo>([
      ['age', { entity: 'person', kind: 'number' }],
      ['job', { entity: 'person', kind: 'text' }],
      ['filer', { entity: 'tax_unit', kind: 'flag' }],
      ['status', { entity: 'tax_unit', kind: 'text', labels: ['SINGLE', 'JOINT'] }],
    ]),
    explainMissing: (name: string) => `nothing is called ${name}`,
  };
  const check = (variable: string, filter: string) =>
    checkMeasures([published(variable, 'US', filter, 1)], rules, makeSurvey({ person: [{ job: 'Cook' }] }));

  it('passes sound measures', () => {
    expect(() => check('family_count', 'status==joint & filer==yes & age<inf & job==cook')).not.toThrow();
    expect(() => check('filer', '')).not.toThrow();
  });

  it.each([
    ['wages', '', 'column variable: nothing is called wages'],
    ['people_count', '', 'units are counted by person_count'],
    ['age', 'wages>0', 'column filter: nothing is called wages'],
    ['age', 'person_count>2', 'not a variable that a filter can test'],
    ['status', '', 'cannot be added up'],
    ['age', 'age==old', 'age holds numbers'],
    ['age', 'filer==maybe', 'filer holds true or false'],
    ['age', 'status<2', 'only by == or !='],
    ['age', 'status!=JIONT', 'has no label "JIONT" (it has SINGLE, JOINT); did you mean "JOINT"?'],
    ['age', 'job==Chef', 'job has no label "Chef" (it has Cook)'],
    ['age', 'status==1', 'has no label "1"'],
  ])('refuses %s where %j', (variable, filter, why) => {
    expect(() => check(variable, filter)).toThrow(why);
    expect(() => check(variable, filter)).toThrow(/^t\.csv, line 2/);
  });
});
