/** The built-in rules against other calculators, on households that are not the example's. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { installPython, type PythonEnvironment } from '../../lib/common/python.js';
import { openRules } from '../../lib/rules/open.js';
import { POLICYENGINE } from '../../lib/rules/policyengine/environment.js';
import { readSurvey } from '../../lib/survey/read.js';
import type { Entity, Survey } from '../../lib/survey/survey.js';
import { cellOf } from '../../lib/tables/column.js';
import { readTable } from '../../lib/tables/read.js';
import { EXAMPLE, hasSharedData, scratch, SHARED_DATA } from '../support/files.js';
import { makeSurvey, type Row } from '../support/surveys.js';
import { agrees, paidByEither, pairsOf, readExpected, shareWithin, totalGap } from './agreement.js';

const TAX_CALCULATOR: PythonEnvironment = { name: 'taxcalc', packages: ['taxcalc==6.8.5'], leastMinor: 12 };
const YEARS = [2023, 2024, 2025, 2026];
const FEDERAL = [
  'adjusted_gross_income',
  'tax_unit_taxable_social_security',
  'qualified_business_income_deduction',
  'taxable_income',
  'income_tax_before_credits',
  'eitc',
  'refundable_ctc',
  'income_tax',
];
const BENEFITS = ['snap', 'ssi', 'is_medicaid_eligible'];

const percent = (share: number) => `${(100 * share).toFixed(2)}%`;

describe('a fresh sample of 4,000 households', () => {
  const folder = scratch();
  let survey: Survey;

  async function run(environment: PythonEnvironment, script: string, ...args: (string | number)[]) {
    const python = await installPython(environment);
    await promisify(execFile)(
      python,
      [join(import.meta.dirname, 'references', script), ...args.map(String)],
      { maxBuffer: 2 ** 26 },
    );
  }

  async function against(source: string, year: number, entity: Entity, names: string[]) {
    const ours = await (await openRules({ year, survey })).open(survey).calculate(names);
    const theirs = await readExpected(join(folder, `${source}.${year}.${entity}.csv`), entity);
    return names.map((name) => pairsOf(survey, entity, ours, theirs, name));
  }

  beforeAll(async () => {
    await run(TAX_CALCULATOR, 'tax_calculator.py', EXAMPLE, folder, 4000, 7, ...YEARS);
    const requests = YEARS.map((year) => `${year}:${[...FEDERAL, ...(year === 2024 ? BENEFITS : [])]}`);
    const halves = [requests.slice(0, 2), requests.slice(2)];
    await Promise.all(halves.map((half) => run(POLICYENGINE, 'policyengine_results.py', folder, ...half)));
    ({ survey } = await readSurvey(join(folder, 'survey')));
  });

  test.each(YEARS)(
    'federal tax in %i is within a dollar where Tax-Calculator and policyengine-us agree',
    async (year) => {
      const first = await against('taxcalc', year, 'tax_unit', FEDERAL);
      const second = await against('policyengine', year, 'tax_unit', FEDERAL);
      const units = [...first[0].keys()];
      const agreed = units.filter((unit) =>
        first.every((pairs, at) => agrees({ ...pairs[unit], ours: second[at][unit].theirs }, 1)),
      );
      const right = agreed.filter((unit) => first.every((pairs) => agrees(pairs[unit], 1)));
      console.log(
        `${year}: ${right.length} of the ${agreed.length} tax units on which they agree, out of ${units.length}`,
      );
      expect(agreed.length / units.length).toBeGreaterThan(0.85);
      expect(right.length / agreed.length).toBeGreaterThanOrEqual(0.99);
    },
  );

  test.each([
    ['snap', 'spm_unit', 60, 0.9],
    ['ssi', 'person', 12, 0.97],
  ] as const)(
    '%s agrees with policyengine-us, among those whom either pays',
    async (name, entity, margin, least) => {
      const [pairs] = await against('policyengine', 2024, entity, [name]);
      const share = shareWithin(paidByEither(pairs), margin);
      console.log(
        `${name}: ${percent(share)} within $${margin}; the total differs by ${percent(totalGap(pairs))}`,
      );
      expect(share).toBeGreaterThanOrEqual(least);
      expect(Math.abs(totalGap(pairs))).toBeLessThanOrEqual(0.02);
    },
  );

  test('Medicaid eligibility agrees with policyengine-us', async () => {
    const [pairs] = await against('policyengine', 2024, 'person', ['is_medicaid_eligible']);
    console.log(`is_medicaid_eligible: ${percent(shareWithin(pairs))}`);
    expect(shareWithin(pairs)).toBeGreaterThanOrEqual(0.98);
  });
});

/** A TAXSIM record's people. It gives a couple's unearned income as one sum, which goes to the head. */
function peopleOf(record: Record<string, number>, household: number): Row[] {
  const head = {
    age: record.page,
    is_tax_unit_head: true,
    employment_income: record.pwages,
    self_employment_income: record.psemp,
    unemployment_compensation: record.pui,
    qualified_dividend_income: record.dividends,
    taxable_interest_income: record.intrec,
    short_term_capital_gains: record.stcg,
    long_term_capital_gains: record.ltcg,
    taxable_private_pension_income: record.pensions,
    social_security_retirement: record.gssi,
    partnership_s_corp_income: record.scorp,
  };
  const spouse = {
    age: record.sage,
    is_tax_unit_spouse: true,
    employment_income: record.swages,
    self_employment_income: record.ssemp,
    unemployment_compensation: record.sui,
  };
  // A blank age is an infant's.
  const dependants = Array.from({ length: record.depx }, (_, at) => ({ age: record[`age${at + 1}`] || 0 }));
  return [head, ...(record.mstat === 2 ? [spouse] : []), ...dependants].map((person) => ({
    ...person,
    person_household_id: household,
  }));
}

test.runIf(hasSharedData())('federal tax is within $1 where NBER TAXSIM and PolicyEngine agree', async () => {
  const { rows, columns } = await readTable(join(SHARED_DATA, 'foreign/taxsim_vs_policyengine_2024.csv.gz'), {
    expect: ['taxsimid'],
  });
  const from = (source: string) =>
    [...Array(rows).keys()]
      .filter((row) => cellOf(columns.get('source')!, row) === source)
      .map((row) =>
        Object.fromEntries([...columns].map(([name, column]) => [name, Number(cellOf(column, row))])),
      );
  const others = new Map(from('policyengine').map((record) => [record.taxsimid, record]));
  const agreed = from('taxsim').filter(
    (record) => Math.abs(record.fiitax - others.get(record.taxsimid)!.fiitax) <= 1,
  );
  // Those who itemise do so with a state income tax that each calculator works out for itself.
  const supported = agreed.filter((record) => !(record.v17 > 0));
  const survey = makeSurvey({
    person: supported.flatMap((record, at) => peopleOf(record, at + 1)),
    household: supported.map((record) => ({ childcare_expenses: record.childcare })),
  });
  const tax = (await (await openRules({ year: 2024, survey })).open(survey).calculate(['income_tax'])).get(
    'income_tax',
  )!.values;
  const right = supported.filter((record, at) => Math.abs(tax[at] - record.fiitax) <= 1);
  console.log(
    `TAXSIM: ${right.length} of ${supported.length} supported, of ${agreed.length} agreed, of ${others.size}`,
  );
  expect(supported.length).toBeGreaterThan(2000);
  expect(right.length / supported.length).toBeGreaterThanOrEqual(0.99);
});
