import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import {
  calculateHousehold,
  createRuleSystem,
  defineVariables,
  extendRuleSystem,
  InputError,
  openRules,
  readParameters,
  US_RULES,
  type Formula,
  type Population,
  type Scenario,
  type VariableDefinition,
} from '../../lib/index.js';
import { cellOf } from '../../lib/tables/column.js';
import { scratch } from '../support/files.js';
import { makeSurvey } from '../support/surveys.js';

const survey = makeSurvey({
  person: [{ pay: 1200 }, { pay: 2400 }, { pay: 0, person_household_id: 2 }],
});

const parameters = {
  rate: { label: 'Rate', values: { '2020-01-01': 0.1, '2024-10-01': 0.2 } },
  tax: {
    label: 'Scale',
    values: [
      { threshold: { '2020-01-01': 0 }, rate: { '2020-01-01': 0 } },
      { threshold: { '2020-01-01': 1000 }, rate: { '2020-01-01': 0.5 } },
    ],
  },
  grant: { label: 'By size', values: { 1: { '2020-01-01': 10 }, 2: { '2020-01-01': 15 } } },
};

async function valuesOf(
  definitions: Record<string, VariableDefinition>,
  { year = 2024, scenario = {} as Scenario } = {},
) {
  const variables = defineVariables({ entity: 'person' }, { pay: 'Pay', ...definitions });
  const engine = createRuleSystem({ name: 'the test rules', years: [2020, 2025], variables, parameters });
  const rules = await openRules({ engine, year, survey });
  const column = (await rules.open(survey).calculate(['result'], scenario)).get('result')!;
  return Array.from(column.values, (_, row) => cellOf(column, row));
}

const result = (formula: Formula, more: Partial<VariableDefinition> = {}) => ({
  result: { label: '', formula, ...more },
});

describe('formulas', () => {
  test.each<[string, (units: Population) => ArrayLike<number>, number[]]>([
    ['sum', (units) => units.sum('pay'), [3600, 0]],
    ['max', (units) => units.max('pay'), [2400, 0]],
    ['any', (units) => units.any((person) => person === 1), [1, 0]],
    ['all', (units) => units.all((person) => person > 0), [0, 1]],
    ['total', (units) => units.total('pay', 'pay'), [7200, 0]],
    ['a table by size', (units) => units.parameters.by('grant', [7, 1]), [15, 10]],
  ])('%s gives a value for each group', async (_, formula, expected) => {
    expect(await valuesOf(result(formula, { entity: 'household' }))).toEqual(expected);
  });

  test("a person reads their group's variable", async () => {
    const income = { label: '', entity: 'household', adds: ['pay'] } as const;
    expect(await valuesOf({ income, ...result((people) => people.number('income')) })).toEqual([
      3600, 3600, 0,
    ]);
  });

  test('adds, subtracts and definedFor', async () => {
    const rich = { label: '', type: 'flag', formula: () => (row: number) => row === 1 } as const;
    const sum = { label: '', adds: ['pay', 'pay'], subtracts: ['rich'], definedFor: 'rich', default: -1 };
    expect(await valuesOf({ rich, result: sum })).toEqual([-1, 4799, -1]);
  });

  test('a scale taxes each slice at its own rate', async () => {
    expect(await valuesOf(result((people, p) => people.number('pay').map(p.scale('tax').tax)))).toEqual([
      100, 700, 0,
    ]);
  });

  test('supposing changes what depends on the value, and nothing outside', async () => {
    const double = { label: '', adds: ['pay', 'pay'] };
    const formula: Formula = (people) => {
      const [before, supposed, after] = [people, people.supposing({ pay: 1 }), people].map((units) =>
        units.number('double'),
      );
      return (row) => before[row] + supposed[row] + after[row];
    };
    expect(await valuesOf({ double, ...result(formula) })).toEqual([4802, 9602, 2]);
  });

  test('months that are alike are worked out once, and an annual amount is a twelfth in each', async () => {
    const formula = vi.fn<Formula>((people, p) => people.number('pay').map((pay) => pay * p.number('rate')));
    expect(await valuesOf(result(formula, { period: 'month' }))).toEqual([150, 300, 0]);
    expect(formula).toHaveBeenCalledTimes(2);
  });

  test("a monthly flag's value for the year is December's", async () => {
    const flag = result((people) => () => people.hasReached(12), { period: 'month', type: 'flag' });
    expect(await valuesOf(flag)).toEqual([true, true, true]);
  });
});

describe('faults', () => {
  test.each<[string, Formula, RegExp]>([
    ['throws', () => JSON.parse('{'), /formula for result failed/],
    [
      'gives NaN',
      () => (row) => (row === 2 ? NaN : 0),
      /formula for result failed: it gave NaN for person 3/,
    ],
    ['gives too few values', () => [1], /result failed: it gave 1 values for 3/],
    ['reads no such parameter', (_, p) => () => p.number('rat'), /result failed.*did you mean "rate"/],
    ['reads no such variable', (people) => people.number('pey'), /did you mean "pay"/],
    ['reads the wrong kind', (people) => people.flag('pay'), /pay is a number variable/],
    ['sums the wrong rows', (people) => people.group('household').sum([1]), /1 values were given for 3/],
  ])('a formula that %s is refused', async (_, formula, message) => {
    const error = await valuesOf(result(formula)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test('a cycle is spelt out, even through supposing', async () => {
    const cycle = { result: { label: '', adds: ['other'] }, other: { label: '', adds: ['pay', 'result'] } };
    await expect(valuesOf(cycle)).rejects.toThrow('result depends on itself: result → other → result');
    await expect(valuesOf(result((people) => people.supposing({ pay: 1 }).number('result')))).rejects.toThrow(
      'depends on itself',
    );
  });

  test('a year outside the parameters is refused only when one is read', async () => {
    expect(await valuesOf({ result: { label: '', adds: ['pay'] } }, { year: 1990 })).toEqual([1200, 2400, 0]);
    await expect(
      valuesOf(
        result((_, p) => p.by('grant', 'pay')),
        { year: 1990 },
      ),
    ).rejects.toThrow('the test rules cover 2020 to 2025, not 1990');
  });

  test('a variable that cannot be right is refused when it is declared', async () => {
    await expect(valuesOf(result(() => [], { adds: ['pay'] }))).rejects.toThrow('both a formula and adds');
    await expect(valuesOf({ result: { label: '', type: 'text' } })).rejects.toThrow('needs labels');
  });

  test('a parameter file with a bad date names its line', async () => {
    const file = join(
      scratch({
        'p.yaml': 'a: { label: A, values: { 2024-01-01: 1 } }\nb: { label: B, values: { 2024-13-01: 1 } }',
      }),
      'p.yaml',
    );
    await expect(readParameters(file)).rejects.toThrow(/p\.yaml, line 2: .*"2024-13-01"/);
  });
});

test('users add to the US rules, as docs/reforms.md shows', async () => {
  const file = join(
    scratch({ 'p.yaml': 'baby_bonus: { label: Baby bonus, values: { 2024-01-01: 500 } }' }),
    'p.yaml',
  );
  const system = extendRuleSystem(US_RULES, {
    parameters: await readParameters(file),
    variables: defineVariables(
      { entity: 'tax_unit' },
      {
        baby_bonus: {
          label: 'A payment for each child under one',
          formula(units, p) {
            const [age, amount] = [units.members.number('age'), p.number('baby_bonus')];
            return units.sum((person) => (age[person] < 1 ? amount : 0));
          },
        },
      },
    ),
  });
  const household = {
    people: { parent: { age: { 2024: 30 } }, baby: { age: { 2024: 0 } } },
    tax_units: { unit: { baby_bonus: { 2024: null }, ctc: { 2024: null } } },
  };
  expect(calculateHousehold({ household }, { system }).result).toMatchObject({
    tax_units: { unit: { baby_bonus: { 2024: 500 }, ctc: { 2024: 2000 } } },
  });
});
