import { join } from 'node:path';
import { expect, test } from 'vitest';
import { calculate, InputError, openRules, readReform } from '../../lib/index.js';
import { scratch } from '../support/files.js';
import { makeSurvey } from '../support/surveys.js';

const survey = makeSurvey({
  person: [{ age: 35, employment_income: 18_000 }, { age: 4 }, { age: 8 }],
  household: [{ state_fips: 48 }],
});
const CHILD = 'gov.irs.credits.ctc.amount.base[0].amount';
const read = (text: string) => readReform(join(scratch({ 'reform.yaml': text }), 'reform.yaml'));

async function change(text: string, variable: string, year = 2024) {
  const tables = await calculate({
    survey,
    year,
    variables: [variable],
    reform: structuredClone(await read(text)),
  });
  return [...tables.values()][0].get(`${variable}_change`)!.values[0];
}

test.each([
  ['2024-01-01.2100-12-31', [0, 2000, 1600]],
  ['2024-01-01.2024-12-31', [0, 2000, 0]],
  ['2024-01-01', [0, 2000, 1600]],
  ['2024', [0, 2000, 0]],
  ['year:2023:2', [2000, 2000, 0]],
])("PolicyEngine's period %s", async (period, changes) => {
  const text = JSON.stringify({ [CHILD]: { [period]: 3000 } });
  expect(await Promise.all([2023, 2024, 2025].map((year) => change(text, 'ctc', year)))).toEqual(changes);
});

test('a change in mid-year moves only the later months', async () => {
  const text =
    'parameters:\n  gov.usda.snap.max_allotment.main.CONTIGUOUS_US.3: { 2024-07-01.2024-08-31: 866 }';
  expect(await change(text, 'snap')).toBe(200);
});

test.each(['switch_off: [eitc]', '{ "gov.abolitions.eitc": { "2024-01-01.2100-12-31": true } }'])(
  '%s switches a variable off',
  async (text) => {
    expect(await change(text, 'income_tax')).toBe(6960);
  },
);

test('switching off beats a stored column', async () => {
  expect(await change('switch_off: employment_income', 'employment_income')).toBe(-18_000);
  expect(await change('switch_off: employment_income', 'adjusted_gross_income')).toBe(-18_000);
});

test('a cap can be lifted to infinity', async () => {
  expect(
    await change(
      'gov.irs.deductions.itemized.salt_and_real_estate.cap.HEAD_OF_HOUSEHOLD: Infinity',
      'income_tax',
    ),
  ).toBe(0);
});

test.each([
  ['label: a\nswitch_off: [eitcc]', /line 2: .*did you mean "eitc"/],
  [
    'gov.irs.credits.ctc.amount.adult_dependant: 1',
    /line 1: .*did you mean "gov.irs.credits.ctc.amount.adult_dependent"/,
  ],
  ['gov.irs.deductions.standard.amount: 1', /is a table; name one of its entries, such as .*amount\.SINGLE/],
  [`${CHILD}:\n  soon: 1`, /line 2: "soon" is not a period/],
  [`${CHILD}:\n  2025-01-01.2024-01-01: 1`, /ends before it starts/],
  [`${CHILD}: lots`, /must be a number, true, false/],
  [`${CHILD}: true`, /must be a number$/],
  ['paramters: {}', /did you mean "parameters"/],
  ['{}', /changes nothing/],
])('%j is refused', async (text, message) => {
  const error = await change(text, 'ctc').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('a tax expenditure is the change in tax when its deduction is switched off', async () => {
  const owners = makeSurvey({
    person: [30_000, 100_000, 900_000].map((pay, at) => ({
      person_household_id: at + 1,
      age: 40,
      employment_income: pay,
      real_estate_taxes: 9000,
      home_mortgage_interest: pay / 10,
    })),
  });
  for (const deduction of ['salt_deduction', 'deductible_mortgage_interest']) {
    const name = `${deduction}_expenditure`;
    const rules = await openRules({ year: 2024, survey: owners });
    expect(rules.variables.get(name)).toMatchObject({ entity: 'household', kind: 'number' });
    const expenditure = (await rules.open(owners).calculate([name])).get(name)!.values;
    const repealed = await calculate({
      survey: owners,
      year: 2024,
      variables: ['income_tax'],
      reform: await read(`switch_off: ${deduction}`),
    });
    expect(expenditure).toEqual(repealed.get('tax_unit')!.get('income_tax_change')!.values);
    expect([...expenditure].map(Math.sign)).toEqual([0, 1, 1]);
  }
});
