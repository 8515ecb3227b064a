import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';

const HOUSEHOLDS = 'household_id,household_weight,state_fips\n007,1,48\n2,1,6\n';

function setUp(files: Record<string, string> = {}) {
  const folder = scratch({
    'survey/person.csv':
      'person_id,person_household_id,age,employment_income\na,2,40,60000\nb,007,70,0\nc,2,9,0\n',
    'survey/household.csv': HOUSEHOLDS,
    ...files,
  });
  const calculate = (variables: string, ...flags: string[]) =>
    steelyard(
      'calculate',
      join(folder, 'survey'),
      '--year',
      '2024',
      '--variables',
      variables,
      '--out',
      join(folder, 'out'),
      ...flags,
    );
  return { folder, calculate, text: (name: string) => readFileSync(join(folder, name), 'utf8') };
}

describe('calculate', () => {
  test("writes each entity's id and variables, in the survey's order", async () => {
    const { calculate, text } = setUp();
    expect((await calculate('filing_status,ssi,age,taxable_income,tax_unit_is_filer')).code).toBe(0);
    expect(text('out/person.csv')).toBe('person_id,ssi,age\na,0,40\nb,11316,70\nc,0,9\n');
    expect(text('out/tax_unit.csv')).toBe(
      'tax_unit_id,filing_status,taxable_income,tax_unit_is_filer\n007,SINGLE,0,0\n2,HEAD_OF_HOUSEHOLD,38100,1\n',
    );
  });

  test('gives baseline, reform and change', async () => {
    const { folder, calculate, text } = setUp({
      'reform.yaml': 'switch_off: [ssi]\ngov.ssa.sga.non_blind: { 2026: 1 }',
    });
    const { stderr } = await calculate('ssi', '--reform', join(folder, 'reform.yaml'));
    expect(text('out/person.csv')).toBe(
      'person_id,ssi_baseline,ssi_reform,ssi_change\na,0,0,0\nb,11316,0,-11316\nc,0,0,0\n',
    );
    expect(stderr).toContain('the reform does not change gov.ssa.sga.non_blind in 2024');
  });

  test("replaces its own results, but not the user's files", async () => {
    const { folder, calculate, text } = setUp({ 'out/notes.txt': 'mine' });
    await calculate('ssi');
    expect((await calculate('age')).code).toBe(0);
    writeFileSync(join(folder, 'out/person.csv'), 'edited');
    expect(await calculate('eitc,age')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--overwrite'),
    });
    expect([text('out/person.csv'), existsSync(join(folder, 'out/tax_unit.csv'))]).toEqual(['edited', false]);
    expect((await calculate('age', '--overwrite')).code).toBe(0);
    expect(text('out/notes.txt')).toBe('mine');
  });

  test("never writes into the survey's folder", async () => {
    const { folder, calculate, text } = setUp();
    expect((await calculate('household_size', '--overwrite', '--out', join(folder, 'survey'))).code).toBe(2);
    expect(text('survey/household.csv')).toBe(HOUSEHOLDS);
  });

  test.each([
    ['incom_tax', [], 'did you mean "income_tax"'],
    ['state_income_tax', [], 'policyengine-us'],
    ['eitc', ['--year', '2019'], 'cover 2023 to 2026, not 2019'],
  ])('refuses %s %j and writes nothing', async (variable, flags, message) => {
    const { folder, calculate } = setUp();
    expect(await calculate(variable, ...flags)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(join(folder, 'out'))).toBe(false);
  });
});

test('variables lists, searches and describes', async () => {
  expect((await steelyard('variables')).stdout).toMatch(/^snap +spm_unit +month +formula +SNAP benefits$/m);
  expect((await steelyard('variables', 'eitc')).stdout).toMatch(/reference: +26 U\.S\.C\. 32/);
  expect(
    JSON.parse((await steelyard('variables', 'gov.ssa.ssi.amount.individual', '--json')).stdout),
  ).toMatchObject([{ values: { '2024-01-01': 943 } }]);
  expect(await steelyard('variables', 'eitcc')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"eitc"'),
  });
});
